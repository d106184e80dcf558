"""The end of a run: its files, its summary and its exit status."""

from typing import TYPE_CHECKING

import typer

from plantsim.cli.errors import EXPECTATION_FAILED, RUN_FAILED, fail

if TYPE_CHECKING:
    from plantsim.simulation import Simulation


def conclude(simulation: "Simulation") -> None:
    """Write the results if it has a folder for them, print the summary, and exit unless all went well."""
    from plantsim.studies.report import write_report

    results = simulation.finish(write_report)
    if results.error:
        fail(results.error, RUN_FAILED)
    if not results.passed:
        raise typer.Exit(EXPECTATION_FAILED)
