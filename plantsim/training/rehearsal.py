"""Plays an exercise without a trainee, to show that it can be passed and can be failed."""

from collections.abc import Sequence
from typing import Any

from plantsim.scenario import Scenario
from plantsim.scenario.exercise import Step
from plantsim.simulation import Command, Event, Simulation
from plantsim.training.assessment import Assessment, Debrief
from plantsim.training.cues import cue


class _Operator:
    """Takes each step of a script once, its `wait` after its cue."""

    def __init__(self, simulation: Simulation, script: Sequence[Step]) -> None:
        self._simulation, self._script = simulation, script
        self._cues = [cue(simulation, step.when, step.alarm) for step in script]
        self._due: list[float | None] = [None] * len(script)

    def scan(self, time: float, events: list[Event]) -> None:
        for index, step in enumerate(self._script):
            due = self._due[index]
            if due is None and self._cues[index](events):
                self._due[index] = time + step.wait
            elif due is not None and 0 <= due <= time:
                self._due[index] = -1.0
                self._take(step)

    def _take(self, step: Step) -> None:
        for action in step.do:
            for target in action.targets(self._simulation.scenario):
                self._simulation.submit(Command(target, True if action.to is None else action.to))

    def save(self) -> Any:
        return list(self._due)

    def load(self, state: Any) -> None:
        self._due = list(state)


def rehearse(scenario: Scenario, *, idle: bool = False) -> Debrief:
    """Run an exercise flat out with its `solution` at the controls, or with `idle` nobody."""
    simulation = Simulation(scenario)
    assessment = Assessment(simulation)
    if not idle:
        simulation.observe("operator", _Operator(simulation, assessment.exercise.solution))
    simulation.advance(scenario.duration)
    return assessment.debrief()
