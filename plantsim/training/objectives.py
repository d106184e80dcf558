"""Judges each kind of objective, scan by scan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from plantsim.scenario.exercise import Objective
from plantsim.simulation import Event, Simulation
from plantsim.training.cues import cue, recogniser

Outcome = Literal["met", "partly", "missed", "not_called_for"]
_SLACK = 1e-6  # s, for sums of scan periods


@dataclass(frozen=True)
class Mark:
    """How one objective stands. `score` runs from 0 to 1, and `time` is when it was decided, if it was."""

    title: str
    weight: float
    essential: bool
    outcome: Outcome
    score: float
    detail: str
    time: float | None


@dataclass
class Progress:
    """All that a judge remembers, as plain data for snapshots."""

    since: float | None = None
    """When the objective came to count."""
    decided: float | None = None
    broken_for: float = 0.0
    steps_done: int = 0
    applies: bool = False
    offence: str = ""


class Judge:
    """Follows one objective from its cue onwards."""

    def __init__(self, objective: Objective, simulation: Simulation) -> None:
        self.objective, self.progress = objective, Progress()
        self._cue = cue(simulation, objective.after, objective.alarm)

    def scan(self, time: float, events: Sequence[Event]) -> None:
        if self.progress.since is None and self._cue(events):
            self.progress.since = time
        if self.progress.since is not None:
            self._follow(time, events)

    def mark(self) -> Mark:
        objective = self.objective
        outcome: Outcome = "not_called_for"
        score, detail = 0.0, "The occasion did not arise."
        if self.progress.since is not None:
            score, detail = self._judge(self.progress.since)
            outcome = "met" if score == 1 else "partly" if score else "missed"
        return Mark(
            objective.title,
            objective.weight,
            objective.essential,
            outcome,
            score,
            detail,
            self.progress.decided,
        )

    def _follow(self, time: float, events: Sequence[Event]) -> None:
        raise NotImplementedError

    def _judge(self, since: float) -> tuple[float, str]:
        raise NotImplementedError


class _Keep(Judge):
    def __init__(self, objective: Objective, simulation: Simulation) -> None:
        super().__init__(objective, simulation)
        self._holds = simulation.condition(objective.keep or "", "every")
        self._holds_now = simulation.condition(objective.keep or "", "now")
        self._period = simulation.scan_period

    def _follow(self, time: float, events: Sequence[Event]) -> None:
        # In the cue's own scan, what came before the cue must not count.
        if not (self._holds_now() if time == self.progress.since else self._holds()):
            self.progress.broken_for += self._period
            if self.progress.decided is None:
                self.progress.decided = time

    def _judge(self, since: float) -> tuple[float, str]:
        broken, allowed = self.progress.broken_for, self.objective.allowance
        if self.progress.decided is None:
            return 1.0, "Kept throughout."
        detail = f"Outside the limits for {_span(broken)} in all, first at {_clock(self.progress.decided)}"
        return _share(broken, allowed), detail + (f"; {_span(allowed)} allowed." if allowed else ".")


class _Respond(Judge):
    def __init__(self, objective: Objective, simulation: Simulation) -> None:
        super().__init__(objective, simulation)
        self._holds = simulation.condition(objective.then, "now") if objective.then else lambda: False
        self._does = recogniser(objective.do, simulation.scenario) if objective.do else lambda event: False

    def _follow(self, time: float, events: Sequence[Event]) -> None:
        if self.progress.decided is None and (self._holds() or any(map(self._does, events))):
            self.progress.decided = time

    def _judge(self, since: float) -> tuple[float, str]:
        allowed = self.objective.within or 0.0
        if self.progress.decided is None:
            return 0.0, f"Not done; it was due by {_clock(since + allowed)}."
        taken = self.progress.decided - since
        return _share(taken, allowed), f"Done in {_span(taken)}; {_span(allowed)} allowed."


class _Order(Judge):
    def __init__(self, objective: Objective, simulation: Simulation) -> None:
        super().__init__(objective, simulation)
        self._actions = objective.order or ()
        self._steps = [recogniser(action, simulation.scenario) for action in self._actions]

    def _follow(self, time: float, events: Sequence[Event]) -> None:
        progress = self.progress
        for event in events:
            if progress.decided is not None:
                return
            fitting = [index for index, step in enumerate(self._steps) if step(event)]
            if progress.steps_done in fitting:
                progress.steps_done += 1
            elif fitting and fitting[0] > progress.steps_done:  # repeating an earlier step does no harm
                progress.offence = event.message
            if progress.offence or progress.steps_done == len(self._steps):
                progress.decided = time

    def _judge(self, since: float) -> tuple[float, str]:
        done, offence = self.progress.steps_done, self.progress.offence
        if done == len(self._steps):
            return 1.0, f"All {done} steps in order."
        action = self._actions[done]
        due = action.set if action.to is None else f"{action.set} to {str(action.to).lower()}"
        return 0.0, f"{offence} came before {due}." if offence else f"Step {done + 1} was not taken: {due}."


class _Avoid(Judge):
    def __init__(self, objective: Objective, simulation: Simulation) -> None:
        super().__init__(objective, simulation)
        assert objective.avoid
        self._does = recogniser(objective.avoid, simulation.scenario)
        self._applies = simulation.condition(objective.while_, "now") if objective.while_ else None

    def _follow(self, time: float, events: Sequence[Event]) -> None:
        # The command may itself have ended the condition, so the scan before it decides.
        if self.progress.decided is None and (self._applies is None or self.progress.applies):
            for event in filter(self._does, events):
                self.progress.decided, self.progress.offence = event.time, event.message
        self.progress.applies = self._applies is not None and self._applies()

    def _judge(self, since: float) -> tuple[float, str]:
        if self.progress.decided is None:
            return 1.0, "Avoided."
        return 0.0, f"{self.progress.offence} at {_clock(self.progress.decided)}."


def judge_of(objective: Objective, simulation: Simulation) -> Judge:
    kind = (
        _Keep if objective.keep else _Respond if objective.within else _Order if objective.order else _Avoid
    )
    return kind(objective, simulation)


def _share(used: float, allowed: float) -> float:
    """Full marks within the time allowed, falling evenly to none at twice that."""
    if used <= allowed + _SLACK:
        return 1.0
    return max(0.0, 2 - used / allowed) if allowed else 0.0


def _span(seconds: float) -> str:
    return f"{round(seconds, 1) or seconds:g} s"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds + _SLACK), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
