"""A valve closure in plantsim and in the other open solvers, on the same grid and time step."""

import contextlib
import re
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

import plantsim

from .peers import PEERS, running
from .timing import WAVE_SPEED, advance_time, imported, network_file, points, print_table

CLOSING_TIME = 0.5
ROUNDS = 41
PIPE = {"length": WAVE_SPEED, "diameter": 0.5, "roughness": 130, "head": 150, "flow": 0.05}
# TSNet cannot run a single pipe, so it and PTSNet get this one in two halves.
HALVES = """[JUNCTIONS]
M 0 0
J 0 0
E 0 50
[RESERVOIRS]
R 150
[PIPES]
P1 R M 609.6 500 130 0 Open
P2 M J 609.6 500 130 0 Open
[VALVES]
V J E 500 TCV 1 0
[OPTIONS]
Units LPS
Headloss H-W
[END]
"""
# A fixed demand behind a shut valve would only empty the pipe, so ours discharge the same flow to the air.
WHOLE = {
    "nodes.M": None,
    "nodes.E": {"type": "outlet", "demand": None},
    "equipment.P2": None,
    "equipment.P1.to": "J",
    "equipment.P1.length": f"{WAVE_SPEED} m",
    "equipment.V.loss_coefficient": 45_330,
    "layout": None,
}
TO_AIR = {"nodes.N8": {"type": "outlet", "demand": None}, "equipment.VALVE.loss_coefficient": 264.5}


@dataclass(frozen=True)
class Case:
    name: str
    file: Path
    valve: str
    watched: str
    time_step: float
    steps: int
    changes: dict[str, object]

    def simulation(self) -> plantsim.Simulation:
        changes = {
            "solver": {"time_step": f"{self.time_step} s", "wave_speed_tolerance": "100 %"},
            "events": [
                {"at": "0 s", "set": f"{self.valve}.position", "to": "0 %", "over": f"{CLOSING_TIME} s"}
            ],
        }
        return plantsim.Simulation(imported(self.file, changes | self.changes))

    def for_peer(self, steps: int) -> dict[str, object]:
        return {
            "file": str(self.file),
            "pipe": PIPE if self.changes is WHOLE else None,
            "valve": self.valve,
            "watched": self.watched,
            "time_step": self.time_step,
            "wave_speed": WAVE_SPEED,
            "closing_time": CLOSING_TIME,
            "steps": steps,
        }


def compare(case: Case) -> tuple[list[object], float]:
    """A row of the table, and our ratio to RTHYM-MOC. The two take turns, so that they share the noise."""
    simulation = case.simulation()
    start, size, ours, rival = simulation.snapshot(), points(simulation), [], []
    with running("RTHYM-MOC", case.for_peer(case.steps)) as run:
        for _ in range(ROUNDS):
            seconds, their_peak = run()
            rival.append(seconds)
            simulation.restore(start)
            ours.append(advance_time(simulation, case.steps * case.time_step, 1))
    our_peak = simulation.solver.highest[simulation.solver.index[f"{case.watched}.head"]]
    rates = [size * case.steps / statistics.median(seconds) / 1e6 for seconds in (ours, rival)]
    few = max(min(case.steps, 300_000 // size), round(1.2 * CLOSING_TIME / case.time_step))
    for peer in list(PEERS)[1:]:
        with running(peer, case.for_peer(few)) as run:
            taken = [run()[0] for _ in range(4)][1:]  # the first may compile
        rates.append(size * few / statistics.median(taken) / 1e6)
    ratio = rates[0] / rates[1]
    shown = [f"{rate:,.0f}" if rate > 20 else f"{rate:.2g}" for rate in rates]
    title, peaks = f"{case.name}, step {case.time_step * 1e3:g} ms", f"{our_peak:.1f}, {their_peak:.1f}"
    return [title, f"{size:,}", *shown, f"{ratio:.1f}", peaks], ratio


def with_valve_losses(name: str, folder: str) -> Path:
    """A copy of the network whose valves lose a velocity head, since PTSNet refuses those that lose none."""
    copy = Path(folder, f"{name}.inp")
    copy.write_text(re.sub(r"(\s[FT]CV\s+\S+\s+)0\b", r"\g<1>1", network_file(name).read_text()))
    return copy


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """Keeps this process and the peers on one core, where that is possible: a shared host's cores differ."""
    process = psutil.Process()
    cores = process.cpu_affinity() if hasattr(process, "cpu_affinity") else None
    if cores:
        process.cpu_affinity(cores[-1:])
    yield
    if cores:
        process.cpu_affinity(cores)


def main() -> None:
    with one_core(), tempfile.TemporaryDirectory() as folder:
        halves = Path(folder, "pipe.inp")
        halves.write_text(HALVES)
        cases = [
            Case("one pipe", halves, "V", "J", 0.01, 20_000, WHOLE),
            Case("one pipe", halves, "V", "J", 0.001, 20_000, WHOLE),
            Case("Tnet1", with_valve_losses("Tnet1", folder), "VALVE", "N7", 0.01, 10_000, TO_AIR),
            Case("Tnet3", with_valve_losses("Tnet3", folder), "VALVE-179", "JUNCTION-123", 0.005, 4000, {}),
        ]
        rows, ratios = zip(*map(compare, cases), strict=True)
    print_table(["case", "points", "plantsim", *PEERS, "ratio", "highest heads, m"], rows)
    print(f"\nMillion point updates a second. Geometric mean ratio: {statistics.geometric_mean(ratios):.1f}")
