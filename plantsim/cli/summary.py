"""The end of a run: its files, its summary and its exit status."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from plantsim.cli.errors import EXPECTATION_FAILED, RUN_FAILED, fail
from plantsim.cli.shared import print_table, printable

if TYPE_CHECKING:
    from plantsim.simulation import Results, Simulation

_MOST_ALERTS = 10
_VERDICTS = {"passed": "pass", "failed": "FAIL", "untriggered": "NOT TRIGGERED", "pending": "UNDECIDED"}


def conclude(simulation: "Simulation") -> None:
    """Write the results if it has a folder for them, print the summary, and exit unless all went well."""
    try:
        results = simulation.finish(_write_report)
    except OSError as error:
        print_summary(simulation.results())
        fail(f"{error.filename or simulation.out}: {error.strerror}{recovery(simulation)}", RUN_FAILED)
    print_summary(results)
    if simulation.out:
        print(f"\nResults are in {printable(simulation.out)}")
    if results.error:
        fail(results.error, RUN_FAILED)
    if not results.passed:
        raise typer.Exit(EXPECTATION_FAILED)


def recovery(simulation: "Simulation") -> str:
    """How to get the results of a run that ended without writing them."""
    if not simulation.journal:
        return ""
    return f"\nNo results were written. `plantsim replay {simulation.journal} --out DIR` makes them."


def print_summary(results: "Results") -> None:
    """What was run, the extreme pressures, what the solver found, and the expectations."""
    scenario = results.scenario
    print(printable(scenario.title or scenario.name))
    print(f"{results.time:.10g} s simulated, at a time step of {results.time_step:.4g} s")
    if extremes := list(_extremes(results)):
        print()
        print_table(("", "value", "where"), extremes)
    for heading, lines in (
        ("Warnings", results.warnings),
        ("Alerts", list(_alerts(results))),
        (_score(results), list(_verdicts(results))),
    ):
        if lines:
            print(f"\n{heading}", *(f"  {printable(line)}" for line in lines), sep="\n")


def _extremes(results: "Results") -> Iterator[tuple[str, str, str]]:
    """The extreme pressures anywhere: at a node, which has their time, or else along a pipe."""
    fluid, nodes = results.scenario.network.fluid.properties, results.scenario.network.nodes
    for word, side, sign in (("Highest", "max", 1.0), ("Lowest", "min", -1.0)):
        found = []
        for name, node in nodes.items():
            if node.type == "junction":
                extreme = results.extremes[f"{name}.pressure"]
                found.append((getattr(extreme, side), f"{name}, at {getattr(extreme, f'{side}_time'):.6g} s"))
        for name, pipe in results.envelopes.items():
            pressures = (getattr(pipe, f"head_{side}") - pipe.elevation) * fluid.weight
            point = (sign * pressures).argmax()
            found.append((pressures[point], f"{name}, {pipe.distance[point]:.5g} m along"))
        if found:
            pressure, place = max(found, key=lambda each: round(sign * each[0], 2))
            yield f"{word} pressure", f"{round(pressure / 1e5, 3) + 0.0:.3f} bar", place


def _alerts(results: "Results") -> Iterator[str]:
    first = {(alert.name, alert.value): alert for alert in reversed(results.alerts)}
    alerts = sorted(first.values(), key=lambda alert: alert.time)
    yield from (f"{alert.time:.6g} s: {alert.message}" for alert in alerts[:_MOST_ALERTS])
    if len(alerts) > _MOST_ALERTS:
        yield f"and {len(alerts) - _MOST_ALERTS} more"


def _score(results: "Results") -> str:
    return f"Expectations: {sum(each.passed for each in results.verdicts)} of {len(results.verdicts)} met"


def _verdicts(results: "Results") -> Iterator[str]:
    for verdict in results.verdicts:
        yield f"{_VERDICTS[verdict.status]}: {verdict.name}"
        if not verdict.passed:
            yield f"    {verdict.message}"


def _write_report(results: "Results", path: Path) -> None:
    from plantsim.studies.report import write_report  # matplotlib is slow, and only a folder needs it

    write_report(results, path)
