"""Recognises the conditions, alarms and commands that an exercise names."""

import math
from collections.abc import Callable, Sequence

from plantsim.scenario import Scenario
from plantsim.scenario.exercise import Action, matching
from plantsim.simulation import Event, Simulation

Cue = Callable[[Sequence[Event]], bool]
"""Whether it is time, given the events of the latest scan."""


def cue(simulation: Simulation, condition: str | None, alarm: str | None) -> Cue:
    """A condition that holds, or an alarm that comes. With neither, it is time at once."""
    if condition is not None:
        holds = simulation.condition(condition)
        return lambda events: holds()
    if alarm is not None:
        names = set(matching(alarm, simulation.scenario.alarms))
        return lambda events: any(is_annunciation(event) and event.name in names for event in events)
    return lambda events: True


def is_annunciation(event: Event) -> bool:
    return event.kind == "alarm" and event.value == "unacknowledged"


def is_operators(event: Event) -> bool:
    """Whether it is a command that the trainee gave, at the console or over MQTT, and the plant took."""
    return event.kind == "command" and event.origin != "instructor"


def recogniser(action: Action, scenario: Scenario) -> Callable[[Event], bool]:
    """A test of whether an event is the trainee doing this."""
    targets = {name: scenario.catalog.targets[name] for name in action.targets(scenario)}

    def recognise(event: Event) -> bool:
        if not is_operators(event) or event.name not in targets:
            return False
        target = targets[event.name]
        if action.to is None:
            return target.kind != "button" or bool(event.value)
        given, wanted = target.read(event.value), target.read(action.to)
        if isinstance(given, float) and isinstance(wanted, float):
            return math.isclose(given, wanted, rel_tol=1e-6, abs_tol=1e-9)
        return given == wanted

    return recognise
