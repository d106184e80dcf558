"""What the kernel notes at every step, so that nothing is lost between two looks from outside."""

from .lanes import WIDTH, higher, load, lower, spread, store, where_below
from .memory import Floats, Record, compiled, floats, integers, view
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
    raised: float


@compiled
def gather(plant: Plant, step: Step) -> None:
    values, state, sources = (
        floats(step, plant.readings),
        floats(step, 0),
        integers(plant, plant.signals.first),
    )
    for i in range(plant.signals.count):
        values[i] = state[sources[i]]


@compiled
def copy(target: Floats, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@compiled
def _reading(plant: Plant, step: Step, number: int) -> Floats:
    return floats(step, plant.readings + number * plant.readings_stride)


@compiled
def open_window(plant: Plant, step: Step) -> None:
    """Starts `low` and `high` from the present values."""
    copy(_reading(plant, step, 1), _reading(plant, step, 0), plant.signals.count)
    copy(_reading(plant, step, 2), _reading(plant, step, 0), plant.signals.count)


@compiled
def _track(plant: Plant, step: Step) -> None:
    values, low, high = _reading(plant, step, 0), _reading(plant, step, 1), _reading(plant, step, 2)
    lowest, highest = _reading(plant, step, 3), _reading(plant, step, 4)
    lowest_time, highest_time = _reading(plant, step, 5), _reading(plant, step, 6)
    time = spread(step.time)
    for i in range(0, plant.signals.count, WIDTH):
        value, least, most = load(values, i), load(lowest, i), load(highest, i)
        store(low, i, lower(load(low, i), value))
        store(high, i, higher(load(high, i), value))
        store(lowest, i, lower(least, value))
        store(highest, i, higher(most, value))
        store(lowest_time, i, where_below(value, least, time, load(lowest_time, i)))
        store(highest_time, i, where_below(most, value, time, load(highest_time, i)))


@compiled
def note_step(plant: Plant, step: Step) -> None:
    gather(plant, step)
    _track(plant, step)
    for w in range(plant.watches.count):
        watch = view(Watch, plant, plant.watches.first, w)
        if floats(step, watch.source)[0] * watch.sign > watch.limit:
            state = view(WatchState, step, watch.state, 0)
            if step.time >= state.quiet_from:
                state.raised = 1.0
                step.alerts += 1
            state.quiet_from = step.time + _QUIET
