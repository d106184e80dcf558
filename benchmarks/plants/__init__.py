"""The manual's tables of the bundled plants. `python -m benchmarks.plants` writes them there."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import plantsim

DOCS = Path(__file__).parents[2] / "docs"
PAGES = (DOCS / "plants.md", DOCS / "fire-water.md", DOCS / "protection.md")
SLOT = re.compile(r"(?P<start><!-- table: (?P<name>\w+) -->\n)(?P<table>(\|.*\n)*)")
BAR = 1e5

Table = list[Sequence[str]]


def run(
    name: str, overrides: Mapping[str, object] | None = None, interval: float | None = None
) -> plantsim.Results:
    """A whole run, recorded only with an `interval`. A failure is raised, so it cannot reach a table."""
    simulation = plantsim.Simulation(plantsim.load(name, overrides=overrides), interval=interval)
    simulation.advance(simulation.scenario.duration)
    return simulation.finish()


def markdown(table: Table) -> str:
    heading, *rows = table
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, ["---"] * len(heading), *rows))
