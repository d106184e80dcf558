"""The cost of a grid point as the grid grows, against the bare interior loop."""

import statistics
import timeit
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

import plantsim
from plantsim.scenario import from_document

from .timing import advance_time, points, print_table

UPDATES = 100_000_000


@numba.njit(error_model="numpy", fastmath=True)
def bare_step(head, flow, new_head, new_flow, impedance, friction):
    """The method of characteristics with no envelope, no vapour check and no boundaries."""
    for i in range(len(head) - 2):
        plus = head[i] + flow[i] * (impedance - friction * abs(flow[i]))
        minus = head[i + 2] - flow[i + 2] * (impedance - friction * abs(flow[i + 2]))
        new_head[i + 1] = (plus + minus) / 2
        new_flow[i + 1] = (plus - minus) / (2 * impedance)


@numba.njit
def bare_steps(arrays, steps):
    for _ in range(steps // 2):
        bare_step(arrays[0], arrays[1], arrays[2], arrays[3], 500.0, 0.01)
        bare_step(arrays[2], arrays[3], arrays[0], arrays[1], 500.0, 0.01)


def bare_time(size: int, steps: int) -> float:
    arrays = np.ones((4, size))
    taken = timeit.repeat(lambda: bare_steps(arrays, steps), number=1, repeat=6)
    return statistics.median(taken[1:])


def one_pipe(reaches: int) -> plantsim.Simulation:
    main = {"type": "pipe", "length": f"{reaches} m", "diameter": "1 m", "wave_speed": "1000 m/s"}
    document = {
        "format": 1,
        "solver": {"time_step": "1 ms"},
        "nodes": {
            "lake": {"type": "reservoir", "head": "150 m"},
            "end": {"type": "junction"},
            "air": {"type": "outlet"},
        },
        "equipment": {
            "main": main | {"from": "lake", "to": "end", "friction_factor": 0.02},
            "V": {"type": "valve", "from": "end", "to": "air", "cda": "0.002 m2"},
        },
        "events": [{"at": "0 s", "set": "V.position", "to": "0 %"}],
    }
    return plantsim.Simulation(from_document(document))


def halves_time(reaches: int, seconds: float) -> float:
    """Two unconnected halves on two threads: the most that threads could give, since neither waits."""
    halves = [one_pipe(reaches // 2) for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:
        taken = timeit.repeat(
            lambda: list(threads.map(lambda half: half.advance(seconds), halves)), number=1, repeat=5
        )
    return statistics.median(taken)


def row(reaches: int) -> list[str]:
    simulation, steps = one_pipe(reaches), UPDATES // reaches
    updates = points(simulation) * steps
    ours, bare = advance_time(simulation, steps * 0.001, 5), bare_time(points(simulation), steps)
    rates = [
        f"{updates / seconds / 1e6:,.0f}" for seconds in (ours, bare, halves_time(reaches, steps * 0.001))
    ]
    return [f"{reaches:,}", *rates[:2], f"{100 * bare / ours:.0f} %", rates[2]]


def main() -> None:
    headings = ["points", "plantsim", "bare loop", "share of the bare loop", "two halves on two threads"]
    print_table(headings, map(row, (10_000, 100_000, 300_000, 1_000_000)))
