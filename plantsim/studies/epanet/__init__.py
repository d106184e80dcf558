"""Turns an EPANET network into a scenario that starts from its state at time zero."""

from dataclasses import dataclass
from pathlib import Path

from plantsim.scenario.errors import Place, refusal
from plantsim.studies.epanet import links, nodes, pumps, reader, writer
from plantsim.studies.epanet.draft import Draft, Entry
from plantsim.studies.epanet.model import Model

__all__ = ["Imported", "convert"]

_LEFT_BEHIND = {
    "PATTERNS": "patterns after time zero",
    "CONTROLS": "controls after time zero",
    "RULES": "rules",
    "QUALITY": "water quality",
    "SOURCES": "water quality",
    "MIXING": "water quality",
    "VERTICES": "bends on the map",
    "LABELS": "map labels",
    "TAGS": "tags",
}


@dataclass(frozen=True)
class Imported:
    """A scenario file's text, with what a user should know of it."""

    text: str
    assumed: list[str]
    left_behind: list[str]
    heads: dict[str, float]
    """EPANET's, in metres, by the nodes' names in the scenario."""


def convert(path: Path, wave_speed: float = 1000.0, *, orifice_demands: bool = False) -> Imported:
    """The scenario for an EPANET file, or a ScenarioError with the lines that EPANET refuses."""
    model = reader.read(path)
    draft, speed = Draft(model), f"{wave_speed:.6g} m/s"
    draft.note(f"Every pipe has a wave speed of {speed}, which is written once, in the first pipe")
    if orifice_demands:
        draft.note("Demands are orifices, which draw EPANET's flow at EPANET's pressure")
    else:
        draft.note("Demands keep their values at time zero, even behind a shut valve; see --orifice-demands")
    try:
        heads = nodes.add_nodes(draft, orifice_demands)
        _add_links(draft)
    except ArithmeticError:
        raise refusal(Place(str(path)), "a size, speed or curve in it is zero or far out of range") from None
    settings = _settings(draft, heads)
    left = _left_behind(model)
    paragraphs = [f"Imported from the EPANET file {_printable(path.name)}, at time zero."]
    paragraphs += [_printable(line[:200]) for line in model.title[1:4]]
    paragraphs += ["Assumed:", *(f"- {_printable(note)}" for note in draft.notes)]
    paragraphs += [f"Not carried over: {', '.join(left)}."]
    title = _printable(model.title[0][:200] if model.title else path.stem)
    return Imported(writer.write(draft, title, paragraphs, settings, speed), draft.notes, left, heads)


def _add_links(draft: Draft) -> None:
    widest = links.widest_pipes(draft.model)
    for link in draft.model.links:
        if link.kind in ("pipe", "CV"):
            links.add_pipe(draft, link, writer.WAVE_SPEED)
        elif link.kind == "pump":
            pumps.add_pump(draft, link)
        else:
            links.add_valve(draft, link, widest)


def _settings(draft: Draft, heads: dict[str, float]) -> Entry:
    model = draft.model
    fluid = {"density": f"{model.density:.7g} kg/m3"}
    if model.formula == "D-W":
        fluid["viscosity"] = f"{model.viscosity * links.VISCOSITY * 1e6:.5g} cSt"
    settings: Entry = {"duration": "60 s", "fluid": fluid}
    for name in nodes.below_vapour(draft, heads):
        settings["solver"] = {"cavitation": "off"}
        draft.note("Cavitation is off, and no result is physical, because EPANET is below vapour at", name)
    if not model.balanced:
        draft.note("EPANET could not balance the network, so the state taken over is doubtful")
    return settings


def _left_behind(model: Model) -> list[str]:
    found = [what for section, what in _LEFT_BEHIND.items() if section in model.sections]
    found += ["pressure-driven demands"] if model.pressure_driven else []
    return list(dict.fromkeys([*found, "times", "energy prices"]))


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
