"""What the speed benchmarks share."""

import os
import statistics
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

import plantsim
from plantsim.scenario import Scenario, from_document

WAVE_SPEED = 1219.2  # 4,000 ft/s, which RTHYM-MOC's importer assumes


def network_file(name: str) -> Path:
    path = Path(os.environ.get("PLANTSIM_TEST_DATA", ""), "networks", f"{name}.inp").resolve()
    if not path.exists():
        sys.exit(f"set PLANTSIM_TEST_DATA to a folder that holds networks/{name}.inp")
    return path


def imported(path: Path, changes: dict[str, Any]) -> Scenario:
    from plantsim.studies.epanet import convert

    text = convert(path, WAVE_SPEED).text
    return from_document(yaml.safe_load(text), path.stem, overrides=changes)


def points(simulation: plantsim.Simulation) -> int:
    return sum(grid.reaches + 1 for grid in simulation.solver.grids.values() if grid.reaches)


def advance_time(simulation: plantsim.Simulation, seconds: float, repeats: int) -> float:
    """The median wall time of the same advance from the same state."""
    start, taken = simulation.snapshot(), []
    for _ in range(repeats):
        simulation.restore(start)
        before = time.perf_counter()
        simulation.advance(seconds)
        taken.append(time.perf_counter() - before)
    return statistics.median(taken)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "| --- " * len(headings) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
