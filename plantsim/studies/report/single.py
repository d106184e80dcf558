"""The report of one run."""

from pathlib import Path

from plantsim.simulation import Results
from plantsim.studies.display import Display, counted, number
from plantsim.studies.pages import Cell, Table, write_page
from plantsim.studies.report import histories, inputs, profiles
from plantsim.studies.report.verdict import Verdict

_MOST_EVENTS = 1000
_KINDS = {
    "command": "Command",
    "refusal": "Refused",
    "change": "Change",
    "alarm": "Alarm",
    "fault": "Fault",
    "clear": "Fault cleared",
    "alert": Cell("Hydraulics", "note"),
    "expectation": Cell("Expectation", "bad"),
    "restore": "Restored",
}


def write_report(results: Results, path: str | Path) -> None:
    """Write a run's report as one HTML file. Time plots need results that were recorded."""
    scenario, document = results.scenario, results.scenario.document
    display = Display(document)
    write_page(
        "report.html",
        Path(path),
        title=scenario.title or scenario.name,
        description=scenario.description,
        facts=[
            f"Scenario {scenario.name}",
            f"{number(results.time, 7)} s simulated",
            f"{counted(len(results.envelopes), 'pipe')}, {counted(len(scenario.network.nodes), 'node')}",
            f"plantsim {results.version}",
        ],
        verdict=Verdict(results, display),
        profiles=profiles.charts(results, display),
        pipes=profiles.table(results, display),
        histories=histories.charts(results, display),
        timeline=_timeline(results),
        machines=_machines(results, display),
        method=inputs.method(results),
        notes=results.notes,
        grid=inputs.grid(results, display),
        groups=list(inputs.groups(scenario, document, display)),
    )


def _timeline(results: Results) -> Table:
    """Events of one kind at one moment share a row."""
    moments: dict[tuple[float, str], list[str]] = {}
    for event in results.events:
        moments.setdefault((event.time, event.kind), []).append(event.message)
    rows: list[list[str | Cell]] = []
    for (time, kind), messages in sorted(moments.items(), key=lambda item: item[0][0])[:_MOST_EVENTS]:
        more = [f"and {len(messages) - 8:,} more"] if len(messages) > 8 else []
        rows.append([number(round(time, 3), 10), _KINDS.get(kind, kind), "; ".join(messages[:8] + more)])
    if len(moments) > _MOST_EVENTS:
        rows.append(["…", "", f"{len(moments) - _MOST_EVENTS:,} later entries are in events.jsonl"])
    return Table(["Time [s]", "Kind", "What happened"], rows, shown=40)


def _machines(results: Results, display: Display) -> Table:
    def span(signal: str) -> str:
        if not (extreme := results.extremes.get(signal)):
            return "–"
        low, high = (display.number(round(end, 6), extreme.unit) for end in (extreme.min, extreme.max))
        return low if low == high else f"{low} to {high}"

    rows = [
        [
            name,
            str(usage.starts),
            number(usage.run_time),
            *(
                span(f"{name}.{key}") if f"{name}.speed" in results.extremes else "–"
                for key in ("flow", "speed")
            ),
        ]
        for name, usage in results.usage.items()
    ]
    headings = [
        "Name",
        "Starts",
        "Running [s]",
        display.label("Flow", "m3/s"),
        display.label("Speed", "rad/s"),
    ]
    return Table(headings, rows, figures=1)
