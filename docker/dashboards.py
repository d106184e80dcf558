"""Writes a Grafana dashboard for each scenario named, or else for each bundled plant.

python docker/dashboards.py [SCENARIO...]
"""

import functools
import hashlib
import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from plantsim import units
from plantsim.live.metrics import OTHER, QUANTITIES
from plantsim.scenario import Scenario, ScenarioError, load
from plantsim.simulation import Tag

PLANTS = (
    "intake-station",
    "fire-water-nitrogen",
    "fire-water-jockey",
    "condenser-cooling",
    "two-stage-closure",
    "booster-station",
)
FOLDER = Path(__file__).parent / "grafana" / "dashboards"
_SOURCE = {"type": "prometheus", "uid": "prometheus"}
_TITLES = {"Pa": "Pressure", "m3/s": "Flow", "m": "Level", "1": "Fill and position", "rad/s": "Speed"}
_COLUMNS = 24
_GREY = "#6e7079"

Json = dict[str, Any]
Query = tuple[str, str]  # an expression and its legend


def series(metric: str, *matchers: str) -> str:
    return "plantsim_" + metric + "{" + ", ".join(['plant="$plant"', *matchers]) + "}"


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def panel(kind: str, title: str, size: tuple[int, int], queries: Iterable[Query], **field: Any) -> Json:
    targets = [
        {"refId": f"Q{number}", "expr": expression, "legendFormat": legend}
        for number, (expression, legend) in enumerate(queries, 1)
    ]
    return {
        "type": kind,
        "title": title,
        "gridPos": {"w": size[0], "h": size[1]},
        "datasource": _SOURCE,
        "targets": targets,
        "fieldConfig": {"defaults": field, "overrides": []},
    }


def colours(normal: str, abnormal: str | None = None) -> Json:
    """One colour for zero, and another from one up."""
    steps = [{"color": normal, "value": None}, *([{"color": abnormal, "value": 1}] if abnormal else [])]
    return {"color": {"mode": "thresholds"}, "thresholds": {"mode": "absolute", "steps": steps}}


def headline(scenario: Scenario) -> Iterator[Json]:
    unacknowledged = series("alarm_state", 'state=~".*unacknowledged"')
    counts = {
        "Active alarms": f"sum({series('alarm_active')})" if scenario.alarms else None,
        "Unacknowledged": f"sum({unacknowledged})" if scenario.alarms else None,
        "Bad instruments": "sum(" + series("quality", 'quality="bad"') + ")" if scenario.sensors else None,
        "Broker connections lost": f"sum(1 - {series('mqtt_connected')})",
    }
    for title, expression in counts.items():
        if expression:
            yield panel("stat", title, (4, 3), [(expression, title)], **colours("text", "red"))
    for title, metric, unit in (
        ("Simulated time", "simulated_time_seconds", "dthms"),
        ("Speed", "speed_ratio", "suffix:×"),
    ):
        yield panel("stat", title, (4, 3), [(series(metric), title)], unit=unit, **colours("text"))


def reading(tag: Tag, metric: str, legend: str) -> Query:
    """A tag's metric, turned from base units back into the instrument's own."""
    factor, offset = units.scale(tag.unit, tag.si) if tag.si else (1.0, 0.0)
    expression = series(metric, f"tag={quoted(tag.name)}")
    if offset:
        expression = f"({expression} - {offset:.12g})"
    return expression if factor == 1 else f"{expression} / {factor:.12g}", legend


def trends(scenario: Scenario) -> Iterator[Json]:
    """A panel for each unit, and one for the peaks of pressures."""
    groups: dict[tuple[str, str], list[Tag]] = {}
    for tag in scenario.catalog.tags.values():
        if tag.kind == "analogue":
            groups.setdefault((tag.si, tag.unit), []).append(tag)
    for (si, unit), tags in groups.items():
        metric, suffix = QUANTITIES.get(si, OTHER)[0], f"suffix: {unit}" if unit else "none"
        queries = [
            reading(tag, metric, f"{tag.name} {tag.description}" if tag.source == "sensor" else tag.name)
            for tag in tags
        ]
        yield panel("timeseries", _TITLES.get(si, unit or "Counts"), (12, 8), queries, unit=suffix)
        if si == "Pa":
            peaks = [
                reading(tag, f"pressure_{side}_pascals", f"{tag.name} {side}")
                for tag in tags
                for side in ("max", "min")
            ]
            yield panel("timeseries", "Pressure peaks over the last minute", (12, 8), peaks, unit=suffix)


def timeline(title: str, query: Query, words: tuple[str, str], colour: str) -> Json:
    mappings = [{"type": "value", "options": {str(i): {"text": word} for i, word in enumerate(words)}}]
    return panel("state-timeline", title, (12, 8), [query], mappings=mappings, **colours(_GREY, colour))


def states(scenario: Scenario) -> Iterator[Json]:
    if scenario.alarms:
        yield timeline("Alarms", (series("alarm_active"), "{{alarm}}"), ("normal", "active"), "red")
    if scenario.controllers:
        pattern = "|".join(re.escape(f"{name}.state") for name in scenario.controllers)
        now = series("state", f"tag=~{quoted(pattern)}") + " == 1", "{{tag}}: {{state}}"
        yield timeline("Controllers", now, ("no", "in this state"), "blue")
    if any(name.endswith(".running") for name in scenario.catalog.tags):
        running = series("switch", 'tag=~".+[.]running"'), "{{tag}}"
        yield timeline("Equipment", running, ("stopped", "running"), "blue")
        for title, metric, unit in (
            ("Starts", "starts_total", "none"),
            ("Run time", "run_seconds_total", "s"),
        ):
            query = series(metric), "{{equipment}}"
            yield panel("bargauge", title, (6, 8), [query], unit=unit, min=0, **colours(_GREY))


def simulator() -> Iterator[Json]:
    lag = f"histogram_quantile(0.99, sum by (le) (rate({series('lag_seconds_bucket')}[1m])))"
    yield panel("timeseries", "Simulator's lag", (12, 8), [(lag, "99th percentile")], unit="s")
    rates = [
        (f"sum(rate({series(f'mqtt_{kind}_messages_total')}[1m]))", kind)
        for kind in ("published", "refused", "dropped")
    ]
    yield panel("timeseries", "MQTT messages", (12, 8), rates, unit="suffix:/s")


def laid_out(panels: Iterable[Json]) -> Iterator[Json]:
    """From left to right, and then down."""
    x = y = height = 0
    for number, each in enumerate(panels, 1):
        size = each["gridPos"]
        if x + size["w"] > _COLUMNS or size["h"] != height:
            x, y, height = 0, y + height, size["h"]
        yield each | {"id": number, "gridPos": size | {"x": x, "y": y}}
        x += size["w"]


@functools.cache
def bundled_sensors() -> Counter[str]:
    return Counter(sensor for name in PLANTS for sensor in load(name).sensors)


def dashboard(scenario: Scenario) -> Json:
    """Its `plant` variable offers every plant, of any name, that has this one's most telling instrument."""
    telling = min(scenario.sensors, key=bundled_sensors().__getitem__, default=None)
    signature = f"plantsim_quality{{tag={quoted(telling)}}}" if telling else "plantsim_epoch"
    plants = f"label_values({signature}, plant)"
    return {
        "uid": f"plantsim-{hashlib.sha256(scenario.name.encode()).hexdigest()[:12]}",
        "title": scenario.title or scenario.name,
        "tags": ["plantsim"],
        "schemaVersion": 39,
        "refresh": "2s",
        "time": {"from": "now-10m", "to": "now"},
        "timepicker": {"refresh_intervals": ["1s", "2s", "5s", "30s"]},
        "graphTooltip": 1,
        "links": [{"type": "dashboards", "title": "Plants", "tags": ["plantsim"], "asDropdown": True}],
        "templating": {
            "list": [{"name": "plant", "type": "query", "datasource": _SOURCE, "query": plants, "refresh": 2}]
        },
        "panels": list(laid_out([*headline(scenario), *trends(scenario), *states(scenario), *simulator()])),
    }


def as_text(data: Json) -> str:
    """JSON with a line for each key and each panel, which keeps a change's diff short."""
    panels = ",\n".join(f"    {json.dumps(each, ensure_ascii=False)}" for each in data["panels"])
    keys = (
        f"  {quoted(key)}: {json.dumps(data[key], ensure_ascii=False)},\n" for key in data if key != "panels"
    )
    return f'{{\n{"".join(keys)}  "panels": [\n{panels}\n  ]\n}}\n'


def main(names: Iterable[str]) -> None:
    for name in names:
        try:
            scenario = load(name)
        except ScenarioError as error:
            sys.exit(f"error: {error}")
        path = FOLDER / f"{scenario.name}.json"
        path.write_text(as_text(dashboard(scenario)), encoding="utf-8")
        print(path)


if __name__ == "__main__":
    main(sys.argv[1:] or PLANTS)
