"""What the kernel notes at every step, so that nothing is lost between two looks from outside."""

from .memory import Floats, Integers, Record, compiled, floats, integers, vectorised, view
from .records import Plant, Step

# The arrays at `Plant.readings`, each with one entry per signal.
READINGS = ("values", "low", "high", "lowest", "highest", "lowest_time", "highest_time")
_QUIET = 10.0  # s: an alert is raised again only after its cause has been gone this long


class Watch(Record):
    source: int
    sign: float
    limit: float  # times the sign
    state: int


class WatchState(Record):
    quiet_from: float
    raised: int


@vectorised
def _track(
    values: Floats,
    low: Floats,
    high: Floats,
    lowest: Floats,
    highest: Floats,
    lowest_time: Floats,
    highest_time: Floats,
    count: int,
    time: float,
) -> None:
    for i in range(count):
        value = values[i]
        low[i] = value if value < low[i] else low[i]
        high[i] = value if value > high[i] else high[i]
        if value < lowest[i]:
            lowest[i] = value
            lowest_time[i] = time
        if value > highest[i]:
            highest[i] = value
            highest_time[i] = time


@vectorised
def _gather(values: Floats, state: Floats, sources: Integers, count: int) -> None:
    for i in range(count):
        values[i] = state[sources[i]]


@vectorised
def copy(target: Floats, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@compiled
def gather(plant: Plant, step: Step) -> None:
    _gather(
        floats(step, plant.readings),
        floats(step, 0),
        integers(plant, plant.signals.first),
        plant.signals.count,
    )


@compiled
def open_window(plant: Plant, step: Step) -> None:
    """Starts `low` and `high` from the present values."""
    first, count = plant.readings, plant.signals.count
    copy(floats(step, first + count), floats(step, first), count)
    copy(floats(step, first + 2 * count), floats(step, first), count)


@compiled
def note_step(plant: Plant, step: Step) -> None:
    gather(plant, step)
    first, count = plant.readings, plant.signals.count
    _track(
        floats(step, first),
        floats(step, first + count),
        floats(step, first + 2 * count),
        floats(step, first + 3 * count),
        floats(step, first + 4 * count),
        floats(step, first + 5 * count),
        floats(step, first + 6 * count),
        count,
        step.time,
    )
    for w in range(plant.watches.count):
        watch = view(Watch, plant, plant.watches.first, w)
        if floats(step, watch.source)[0] * watch.sign > watch.limit:
            state = view(WatchState, step, watch.state, 0)
            if step.time >= state.quiet_from:
                state.raised = 1
                step.alerts += 1
            state.quiet_from = step.time + _QUIET
