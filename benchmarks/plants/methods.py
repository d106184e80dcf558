"""The fifteen protection methods, each beside its bare line."""

from benchmarks.plants import BAR, Table, run
from plantsim.scenario import bundled


def methods() -> Table:
    table: Table = [("Example", "Protection", "Lowest, bar", "bare", "Highest, bar", "bare")]
    for name in (name for name in bundled() if name.startswith("method-")):
        results = run(name)
        lines = [
            [pipe for pipe in results.envelopes if pipe.startswith("bare") == bare] for bare in (False, True)
        ]
        lowest = [min(results.extremes[f"{pipe}.pressure_min"].min for pipe in line) for line in lines]
        highest = [max(results.extremes[f"{pipe}.pressure_max"].max for pipe in line) for line in lines]
        figures = (f"{pressure / BAR:.2f}".replace("-", "−") for pressure in (*lowest, *highest))
        table.append((f"`{name}`", results.scenario.title.partition(": ")[2], *figures))
    return table


TABLES = {"methods": methods}
