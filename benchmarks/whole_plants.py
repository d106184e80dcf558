"""A day of the intake station, a large network, and the command line's start."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import psutil

import plantsim

from .timing import imported, network_file, points, print_table


def megabytes() -> float:
    return psutil.Process().memory_info().rss / 1e6


def intake_day() -> str:
    simulation, memory = plantsim.Simulation(plantsim.load("intake-station")), []
    before = time.perf_counter()
    for _ in range(24):
        simulation.advance(3600)
        memory.append(megabytes())
    taken = time.perf_counter() - before
    return (
        f"{taken:.1f} s, {86_400 / taken:,.0f} times real time; "
        f"{memory[0]:.0f} MB after an hour and {memory[-1]:.0f} MB at the end"
    )


def large_network() -> str:
    burst = {"at": "1 s", "fault": "J-1", "kind": "burst"}
    scenario = imported(network_file("ky10"), {"solver": {"time_step": "5 ms"}, "events": [burst]})
    before = time.perf_counter()
    simulation = plantsim.Simulation(scenario)
    started = time.perf_counter()
    simulation.advance(60)
    speed = 60 / (time.perf_counter() - started)
    return (
        f"{speed:.0f} times real time on {points(simulation):,} points, in {megabytes():.0f} MB; "
        f"{started - before:.1f} s to the steady state"
    )


def help_time() -> str:
    taken = []
    for _ in range(9):
        before = time.perf_counter()
        subprocess.run([sys.executable, "-m", "plantsim", "--help"], check=True, capture_output=True)
        taken.append(time.perf_counter() - before)
    return f"{statistics.median(taken):.2f} s"


def rows() -> Iterator[tuple[str, str]]:
    for name, measure in (
        ("a day of `intake-station`", intake_day),
        ("a burst in ky10, step 5 ms", large_network),
        ("`plantsim --help`", help_time),
    ):
        with ProcessPoolExecutor(1, get_context("spawn")) as alone:  # so that the memory is its own
            yield name, alone.submit(measure).result()


def main() -> None:
    print_table(["case", "measured"], rows())
