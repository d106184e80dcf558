from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_plants import CONTROLS, POWER_CUT, STEPS, act, line, logged, started, station

import plantsim
from plantsim.hydraulics import Solver, SolverError
from plantsim.simulation import Command, StoppedError, process


@dataclass
class Counter:
    scans: int = 0
    events: int = 0

    def scan(self, time, events):
        self.scans, self.events = self.scans + 1, self.events + len(events)

    def save(self):
        return [self.scans, self.events]

    def load(self, state):
        self.scans, self.events = state


def test_the_order_within_one_tick():
    simulation = started(
        station,
        **CONTROLS | {"alarms": {"A": {"when": "LC.state == bad_signal", "message": "Alarm"}}},
        events=[
            {"when": "LC.state == bad_signal", "set": "P3.run", "to": True},
            {"at": "1 s", "set": "P1.run", "to": False},
            {"at": "1 s", "fault": "LT", "kind": "dropout"},
            {"at": "1 s", "fault": "P2", "kind": "trip"},
        ],
        expect=[{"name": "E", "never": "bad(LT)"}],
    )
    simulation.advance(0.95)
    simulation.submit(Command("V1.position", 50))
    simulation.advance(0.05)
    assert {event.time for event in simulation.events} == {1}
    assert [(event.kind, event.name) for event in simulation.events] == [
        ("command", "P1.run"),
        ("fault", "LT"),
        ("fault", "P2"),
        ("change", "P2.tripped"),
        ("change", "LC.state"),
        ("alarm", "LC.bad_signal"),
        ("alarm", "A"),
        ("command", "P3.run"),
        ("expectation", "E"),
        ("command", "V1.position"),
    ]


@pytest.mark.parametrize("time_step", ["0.01 s", "0.007 s", "0.0333333333333 s", "0.2 s"])
def test_time_is_exact_whatever_the_step(time_step):
    simulation = started(
        line, solver={"time_step": time_step}, sensors={"PT": {"measures": "inlet.pressure"}}
    )
    for _ in range(210):
        simulation.advance(0.1 / 3)
    assert simulation.time == pytest.approx(7, abs=1e-7)
    assert simulation.solver.time == pytest.approx(7, abs=1e-7)


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_time_only_goes_forward(seconds):
    with pytest.raises(ValueError, match="cannot advance"):
        started(line).advance(seconds)


@settings(max_examples=40)
@given(steps=st.lists(STEPS, min_size=4, max_size=12), controls=st.sampled_from([{}, CONTROLS]))
def test_splitting_recording_and_watching_a_run_make_no_difference_to_it(steps, controls):
    scenario = station(**controls, events=[POWER_CUT])
    plain, watched = plantsim.Simulation(scenario), plantsim.Simulation(scenario, interval=0.06)
    watched.observe("counter", Counter())
    watched.condition("outfall.head > 50 m")
    for step in [*steps, 2.05]:
        act(plain, step)
        for part in [step * 0.3, step * 0.7] if isinstance(step, int | float) else [step]:
            act(watched, part)
            watched.frame(), watched.snapshot(), watched.results()
    assert plain.snapshot().digest == watched.snapshot().digest
    assert plain.events == watched.events


def test_a_plant_with_nothing_to_scan_for_costs_a_few_calls_of_the_solver(monkeypatch):
    simulation, calls, advance = started(station, events=[POWER_CUT]), [], Solver.advance
    monkeypatch.setattr(Solver, "advance", lambda *args: calls.append(args[1]) or advance(*args))
    simulation.advance(600)
    assert sum(calls) == 30_000 and len(calls) < 12
    assert (1.1, "P1 stopped") in logged(simulation, "change")


def test_a_long_stretch_comes_up_for_air_without_changing_the_run(monkeypatch):
    whole = started(station, events=[POWER_CUT])
    monkeypatch.setattr(process, "_WORK", 10_000)
    cut = started(station, events=[POWER_CUT])
    whole.advance(30.05), cut.advance(30.05)
    assert whole.snapshot() == cut.snapshot()


def test_an_observer_sees_every_scan_and_event_and_goes_back_with_the_plant():
    simulation, counter = started(station, events=[POWER_CUT]), Counter()
    unobserved = simulation.snapshot()
    simulation.observe("counter", counter)
    simulation.advance(2)
    saved = simulation.snapshot()
    assert counter == Counter(20, len(simulation.events))
    before = counter.save()
    simulation.advance(2)
    simulation.restore(saved)
    assert counter.save() == before
    simulation.restore(unobserved)
    assert counter == Counter()


@pytest.mark.parametrize("error", [SolverError("no heads"), KeyboardInterrupt()], ids=repr)
def test_a_broken_run_goes_on_only_from_a_snapshot(monkeypatch, error):
    def fail(*args):
        raise error

    simulation = started(station, **CONTROLS)
    simulation.advance(1.05)
    saved, waiting = simulation.snapshot(), simulation.submit(Command("P1.run", False))
    with monkeypatch.context() as patch, pytest.raises(type(error)):
        patch.setattr(Solver, "advance", fail)
        simulation.advance(1)
    assert "has stopped" in waiting.result(0).reason
    assert simulation.results().error and not simulation.results().passed
    for call in (lambda: simulation.advance(1), lambda: simulation.command("P1.run"), simulation.snapshot):
        with pytest.raises(StoppedError):
            call()
    simulation.restore(saved)
    simulation.advance(1)
    assert simulation.results().passed and simulation.time == 2.05


def test_a_plant_that_cannot_start_names_the_place():
    with pytest.raises(plantsim.ScenarioError, match=r"nodes\.inlet"):
        started(line, nodes={"inlet": {"type": "junction", "elevation": "150 m"}})
