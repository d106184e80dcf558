import numpy as np
import pytest
from pytest import approx
from small_plants import line, logged, started

from plantsim.simulation.timeline import MAX_ADDED


def move(to, **trigger):
    return {"set": "V1.position", "to": f"{to} %", **trigger}


def level(at, to):
    return {"at": f"{at} s", "set": "lake.head", "to": f"{to} m"}


def moves(simulation):
    return [(event.time, event.value) for event in simulation.events if event.name == "V1.position"]


def test_events_come_in_order_of_time_and_then_as_written():
    simulation = started(line, events=[move(70, at="2 s"), move(90, at="0.33 s"), move(80, at="2 s")])
    simulation.advance(2)
    assert moves(simulation) == [(0.33, 90), (2, 70), (2, 80)]


def test_an_event_between_scans_acts_from_its_own_hydraulic_step():
    simulation = started(line, events=[move(0, at="0.33 s", over="1 s")])
    simulation.advance(0.58)
    assert simulation.value("V1.position") == approx(0.75)


@pytest.mark.parametrize(("repeat", "times"), [(False, [0.4]), (True, [0.4, 2.1])])
def test_a_condition_fires_as_it_comes_to_hold_even_between_scans(repeat, times):
    waves = [level(0.32, 110), level(0.35, 100), level(2, 110)]
    simulation = started(line, events=[*waves, move(90, when="lake.head > 105 m", repeat=repeat)])
    simulation.advance(5)
    assert [time for time, _ in moves(simulation)] == times


def test_a_condition_may_watch_a_reading_or_the_truth():
    simulation = started(
        line,
        sensors={"LT": {"measures": "lake.head"}},
        events=[
            {"at": "1 s", "fault": "LT", "kind": "bias", "value": "10 m"},
            move(90, when="LT > 105 m"),
            move(80, when="lake.head > 105 m"),
            move(70, when="reading(V1.position) < 95 %"),
        ],
    )
    simulation.advance(3)
    assert moves(simulation) == [(1, 90), (1.1, 70)]


def test_live_events_happen_now_at_their_time_or_on_their_condition():
    simulation = started(line)
    simulation.advance(1.25)
    for event in (
        move(60, when="V1.position < 75 %"),
        move(70, at="3 s"),
        {"set": "V1.position", "to": np.int64(90)},
        move(80, at="1 s"),
    ):
        assert simulation.instruct(event)
    simulation.advance(5)
    assert moves(simulation) == [(1.25, 90), (1.25, 80), (3, 70), (3.1, 60)]


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"fault": "V1", "kind": "stuk"}, "did you mean 'stuck'"),
        ({"set": "V1.position"}, "missing"),
        ({"set": "V1.position", "to": object()}, "missing"),
        (move(0, when="__import__('os')"), "when"),
        ({"set": "V1.position", "to": float("inf")}, "to"),
        ("shut the valve", "a map of plain values"),
        (None, "a map of plain values"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_live_event_is_refused_and_the_plant_runs_on(event, reason):
    simulation = started(line)
    assert reason in simulation.instruct(event).reason
    simulation.advance(1)
    assert not simulation.events


def test_an_exercises_hidden_events_happen_once_also_across_a_restore():
    exercise = {
        "briefing": "Watch the valve.",
        "hidden": [{"at": "1 s", "latest": "2 s", "fault": "V1", "kind": "stuck"}],
        "objectives": [{"title": "Keep it open", "keep": "V1.position > 0 %"}],
    }
    simulation = started(line, exercise=exercise)
    simulation.advance(0.5)
    simulation.restore(simulation.snapshot())
    simulation.advance(5)
    ((time, message),) = logged(simulation, "fault")
    assert 1 <= time <= 2 and message == "Fault on V1: stuck"


def test_waiting_events_are_bounded():
    simulation = started(line)
    replies = [simulation.instruct(move(90, at="1 s")) for _ in range(MAX_ADDED + 1)]
    assert all(replies[:-1]) and "too many" in replies[-1].reason


def test_a_fault_of_the_link_is_only_listed_for_the_link_to_find():
    simulation = started(line, events=[{"at": "1 s", "fault": "mqtt", "kind": "delay", "value": "500 ms"}])
    simulation.advance(2)
    assert simulation.frame().truth.faults == (("mqtt", "delay", 0.5, 1),)
    assert logged(simulation, "fault") == [(1, "Fault on mqtt: delay, 0.5 s")]
