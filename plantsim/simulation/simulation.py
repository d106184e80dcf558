"""A running plant."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from plantsim.control import Origin
from plantsim.simulation.catalog import Catalog
from plantsim.simulation.commands import Command, Instruction, Reply
from plantsim.simulation.events import Event
from plantsim.simulation.frames import Frame, Sample
from plantsim.simulation.results import Results, Verdict
from plantsim.simulation.snapshot import Snapshot

if TYPE_CHECKING:
    from plantsim.hydraulics import Solver
    from plantsim.scenario import Scenario


class Observer(Protocol):
    """Follows every scan without acting on the plant, and goes back with it to a snapshot."""

    def scan(self, time: float, events: list[Event]) -> None:
        """Called last in each scan, with the events since the previous one, hidden ones included."""

    def save(self) -> Any:
        """A copy of its state, as JSON data."""

    def load(self, state: Any) -> None:
        """Take back what `save` gave."""


class Simulation:
    """A scenario in motion. Only `submit` may be called from another thread.

    With `record`, `results()` has every signal's history. With `out`, it is recorded and journalled, and
    `finish()` writes the results to that folder.
    """

    scenario: "Scenario"
    catalog: Catalog
    solver: "Solver"
    time: float
    scan_period: float
    events: tuple[Event, ...]

    def __init__(
        self,
        scenario: "Scenario",
        *,
        record: bool = False,
        interval: float | None = None,
        out: str | Path | None = None,
    ) -> None:
        raise NotImplementedError

    def advance(self, seconds: float) -> None:
        raise NotImplementedError

    def read(self, tag: str) -> Sample:
        raise NotImplementedError

    def value(self, signal: str) -> float:
        raise NotImplementedError

    def command(self, target: str, value: object = True, *, origin: Origin = "local") -> Reply:
        raise NotImplementedError

    def instruct(self, event: Mapping[str, Any]) -> Reply:
        raise NotImplementedError

    def submit(self, request: Command | Instruction) -> Future[Reply]:
        raise NotImplementedError

    def frame(self) -> Frame:
        raise NotImplementedError

    def verdicts(self) -> tuple[Verdict, ...]:
        raise NotImplementedError

    def condition(self, text: str) -> Callable[[], bool]:
        raise NotImplementedError

    def observe(self, name: str, observer: Observer) -> None:
        raise NotImplementedError

    def snapshot(self) -> Snapshot:
        raise NotImplementedError

    def restore(self, snapshot: Snapshot) -> None:
        raise NotImplementedError

    def results(self) -> Results:
        raise NotImplementedError

    def finish(self, report: Callable[[Results, Path], object] | None = None) -> Results:
        raise NotImplementedError


def run(scenario: "Scenario", *, record: bool = True) -> Results:
    """Run a scenario for its duration. A solver that fails on the way is reported in the results' `error`."""
    raise NotImplementedError
