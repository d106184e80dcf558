"""A pytest plugin: the `live_plant` fixture starts plants on free ports.

pytest loads it in every project where plantsim is installed, so it imports nothing slow until it is used.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from plantsim.scenario import Scenario
    from plantsim.simulation import Results

__all__ = ["RunningPlant", "live_plant"]


class RunningPlant:
    """A plant that serves MQTT and metrics. `options` are the flags of `serve`, as in `lockstep=True`."""

    def __init__(self, scenario: "str | Path | Scenario", **options: Any) -> None:
        from plantsim.live.options import Options
        from plantsim.live.plant import LivePlant
        from plantsim.scenario import load

        loaded = load(scenario) if isinstance(scenario, str | Path) else scenario
        self._plant = plant = LivePlant(loaded, Options(**options))
        self._results: Results | None = None
        self.host, self.port = plant.address.host, plant.address.port
        """The broker's."""
        self.topic = plant.root
        """What every topic starts with, such as `plantsim/intake-station`."""
        self.metrics_url = f"{plant.web.url}/metrics"
        plant.start()

    def instruct(self, event: Mapping[str, Any]) -> None:
        """Make an event happen, written as in a scenario. A refusal raises a ValueError."""
        if not (reply := self._plant.pacer.instruct(event).result()):
            raise ValueError(reply.reason)

    def value(self, signal: str) -> float:
        """A signal's true value, in SI."""
        pacer = self._plant.pacer
        if pacer.over.is_set():
            return pacer.simulation.value(signal)
        return pacer.call(lambda simulation: simulation.value(signal)).result()

    def finish(self) -> "Results":
        """Stop the plant, and give its results. With `out`, they are written too."""
        if self._results is None:
            self._plant.stop()
            self._results = self._plant.pacer.simulation.finish()
        return self._results

    def assert_expectations(self) -> None:
        """Stop the plant, and fail the test unless every expectation of its scenario was met."""
        __tracebackhide__ = True
        results = self.finish()
        faults = [f"{each.name}: {each.message}" for each in results.verdicts if not each.passed]
        if results.error:
            faults.append(f"the run failed: {results.error}")
        if not results.verdicts:
            faults.append("the scenario expects nothing")
        if faults:
            raise AssertionError("\n".join(faults))


@pytest.fixture
def live_plant() -> Iterator[Callable[..., RunningPlant]]:
    """Starts a plant, as in `live_plant("plant.yaml", lockstep=True)`, and stops it after the test."""
    with ExitStack() as stack:

        def start(scenario: "str | Path | Scenario" = "intake-station", **options: Any) -> RunningPlant:
            plant = RunningPlant(scenario, **options)
            stack.callback(plant.finish)
            return plant

        yield start
