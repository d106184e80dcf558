"""The report of one run."""

from pathlib import Path

from plantsim.simulation import Event, Extreme, Results
from plantsim.studies.display import Display, counted, number
from plantsim.studies.pages import Cell, Table, write_page
from plantsim.studies.report import histories, inputs, profiles
from plantsim.studies.report.verdict import Verdict

_MOST_EVENTS = 1000
_KINDS: dict[str, str | Cell] = {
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
        moments.setdefault((event.time, event.kind), []).append(_message(event))
    rows: list[list[str | Cell]] = []
    for (time, kind), messages in sorted(moments.items(), key=lambda item: item[0][0])[:_MOST_EVENTS]:
        more = [f"and {len(messages) - 8:,} more"] if len(messages) > 8 else []
        rows.append([number(round(time, 3), 10), _KINDS.get(kind, kind), "; ".join(messages[:8] + more)])
    if len(moments) > _MOST_EVENTS:
        rows.append(["…", "", f"{len(moments) - _MOST_EVENTS:,} later entries are in events.jsonl"])
    return Table(["Time [s]", "Kind", "What happened"], rows, shown=40)


def _message(event: Event) -> str:
    return event.message if event.name in event.message else f"{event.name}: {event.message}"


def _machines(results: Results, display: Display) -> Table:
    def span(extreme: Extreme) -> str:
        low, high = (display.number(end, extreme.unit) for end in (extreme.min, extreme.max))
        return low if low == high else f"{low} to {high}"

    alike: dict[tuple[str, ...], list[str]] = {}
    for name, usage in results.usage.items():
        is_pump = f"{name}.speed" in results.extremes
        spans = (span(results.extremes[f"{name}.{key}"]) if is_pump else "–" for key in ("flow", "speed"))
        alike.setdefault((str(usage.starts), number(usage.run_time), *spans), []).append(name)
    rows = [[", ".join(names), *cells] for cells, names in alike.items()]
    headings = [
        "Name",
        "Starts",
        "Running [s]",
        display.label("Flow", "m3/s"),
        display.label("Speed", "rad/s"),
    ]
    return Table(headings, rows, figures=1)
