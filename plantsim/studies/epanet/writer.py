"""Writes an imported scenario so that people can read and edit it: an entry to a line."""

import json
import re
import textwrap
from collections.abc import Iterator

from plantsim.studies.epanet.draft import Draft, Entry

WAVE_SPEED = "*wave_speed"
"""Stands for the wave speed, which is written once so that one edit changes every pipe."""

_PLAIN = re.compile(r"(?!(?i:true|false|null)$)[^\W\d][\w.-]*|-?[\d.]+(e[-+]\d+)? [\w/%]+")


def write(draft: Draft, title: str, paragraphs: list[str], settings: Entry, wave_speed: str) -> str:
    text = "\n".join(_lines(draft, title, paragraphs, settings)) + "\n"
    return text.replace(f"wave_speed: {WAVE_SPEED}, ", f"wave_speed: &wave_speed {wave_speed}, ", 1)


def _lines(draft: Draft, title: str, paragraphs: list[str], settings: Entry) -> Iterator[str]:
    yield from ("format: 1", f"title: {_flow(title)}", "description: |")
    for paragraph in paragraphs:
        yield from textwrap.wrap(
            paragraph, 110, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
        )
    yield from (f"{key}: {_flow(value)}" for key, value in settings.items())
    yield from (
        "",
        "# Nothing happens until there is an event, such as:",
        "# events:",
        f"#   - {_example(draft)}",
    )
    for section, entries in (("nodes", draft.nodes), ("equipment", draft.equipment)):
        yield from ("", f"{section}:")
        for name, entry in entries.items():
            yield from _entry(name, entry)
    if draft.coordinates:
        yield from ("", "layout:", "  coordinates:")
        yield from (f"    {_flow(name)}: {_flow(place)}" for name, place in draft.coordinates.items())


def _entry(name: str, entry: Entry) -> Iterator[str]:
    if entry["type"] == "pump":
        yield f"  {_flow(name)}:"
        for key, value in entry.items():
            if isinstance(value, list):
                yield from (f"    {key}:", *(f"      - {_flow(row)}" for row in value))
            else:
                yield f"    {key}: {_flow(value)}"
    else:
        yield f"  {_flow(name)}: {_flow(entry)}"


def _example(draft: Draft) -> str:
    first = {entry["type"]: name for name, entry in reversed(draft.equipment.items())}
    if "pump" in first:
        return _flow({"at": "1 s", "set": "mains.power", "to": False})
    return _flow({"at": "1 s", "fault": first.get("pipe", "a pipe"), "kind": "burst"})


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str) and (value == WAVE_SPEED or _PLAIN.fullmatch(value)):
        return value
    return json.dumps(value, ensure_ascii=False)
