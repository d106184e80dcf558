"""Scores a run of an exercise."""

from dataclasses import dataclass
from typing import Any

from plantsim.simulation import Event, Simulation
from plantsim.training.objectives import Mark, Progress, judge_of
from plantsim.training.responses import Response, responses

_SLACK = 1e-9


@dataclass(frozen=True)
class Debrief:
    """How an exercise went, or how it stands if it is not `over`. `score` runs from 0 to 1."""

    over: bool
    passed: bool
    score: float
    marks: tuple[Mark, ...]
    responses: tuple[Response, ...]
    timeline: tuple[Event, ...]
    """Alarms, commands and refusals, and what was hidden: faults, upsets and the solver's alerts."""


class Assessment:
    """Follows a simulation of an exercise until its duration is over, and goes back with it to a snapshot."""

    def __init__(self, simulation: Simulation) -> None:
        scenario = simulation.scenario
        if scenario.exercise is None:
            raise ValueError(f"{scenario.name} is no exercise: its file has no 'exercise' key")
        self.exercise = scenario.exercise.written
        self._simulation, self._end = simulation, scenario.duration
        self._judges = [judge_of(objective, simulation) for objective in self.exercise.objectives]
        simulation.observe("exercise", self)

    @property
    def over(self) -> bool:
        return self._simulation.time >= self._end - _SLACK

    def scan(self, time: float, events: list[Event]) -> None:
        if time <= self._end + _SLACK:
            for judge in self._judges:
                judge.scan(time, events)

    def save(self) -> dict[str, Any]:
        return {judge.objective.title: dict(vars(judge.progress)) for judge in self._judges}

    def load(self, state: dict[str, Any]) -> None:
        """An objective that has been added since the snapshot starts afresh."""
        for judge in self._judges:
            judge.progress = Progress(**state.get(judge.objective.title, {}))

    def debrief(self) -> Debrief:
        """The weighted score, in which an objective that was not called for has no part."""
        marks = tuple(judge.mark() for judge in self._judges)
        counted = [mark for mark in marks if mark.outcome != "not_called_for"]
        score = sum(mark.score * mark.weight for mark in counted) / (
            sum(mark.weight for mark in counted) or 1
        )
        essentials = all(mark.outcome == "met" for mark in counted if mark.essential)
        events = [event for event in self._simulation.events if event.time <= self._end + _SLACK]
        return Debrief(
            over=self.over,
            passed=self.over and essentials and score >= self.exercise.pass_mark - _SLACK,
            score=score,
            marks=marks,
            responses=responses(events, self._simulation.scenario),
            timeline=tuple(event for event in events if event.kind not in ("change", "expectation")),
        )
