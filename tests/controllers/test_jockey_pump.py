import pytest
from controller_bench import Bench, cases, check_transition, covered, documented, kill, random_walk

SETTINGS = {
    "type": "jockey_pump",
    "pump": "JP",
    "pressure": "PT",
    "start_pressure": "7 bar",
    "stop_pressure": "8 bar",
    "minimum_run_time": "10 s",
    "max_starts": 3,
    "starts_period": "2 min",
}
LOW, MIDDLE, HIGH = {"PT": 7e5}, {"PT": 7.5e5}, {"PT": 8e5}
CUT, BAD, MENDED = {"JP.powered": 0}, {"PT": "bad"}, {"JP.powered": 1, "PT": "good"}
REACH = {
    "standby": [1],
    "running": [LOW, 1],
    "unavailable": [CUT, 1],
    "bad_signal": [BAD, 1],
    "manual": ["manual", 1],
}
TRANSITIONS = [
    ("standby", [LOW, 0.5], "running"),
    ("running", [HIGH, 10], "standby"),
    ("standby running bad_signal", [MENDED, CUT, 1], "unavailable"),
    ("standby running unavailable", [BAD, 1], "bad_signal"),
    ("unavailable bad_signal", [MENDED, 1], "standby"),
    ("standby running unavailable bad_signal", ["manual", 1], "manual"),
    ("manual", ["auto", 1], "standby"),
    ("manual", [("JP.run", 1), 1, "auto", 1], "running"),
]


def bench(**changes):
    return Bench(SETTINGS | changes, MIDDLE)


@pytest.mark.parametrize(("start", "steps", "end"), cases(TRANSITIONS))
def test_transition(start, steps, end):
    plant = bench().do(*REACH[start])
    check_transition(plant, start, steps, end)
    assert plant.inputs["JP.run"] == ((start if end == "manual" else end) == "running")


def test_every_transition_in_the_manual_is_tested():
    assert covered(TRANSITIONS) == documented("jockey_pump")


def test_it_needs_both_the_pressure_and_the_run_time_to_stop():
    assert bench().do(LOW, 0.5, HIGH, 9.5).state == "running"
    assert bench().do(LOW, 0.5, MIDDLE, 60).state == "running"


def test_too_many_starts_raise_an_alarm_until_they_age():
    plant = bench()
    assert [plant.do(LOW, 1, HIGH, 19).alarms for _ in range(4)] == [set(), set(), set(), {"starts"}]
    assert plant.do(45).alarms == set()


def test_it_restarts_after_a_power_cut():
    assert bench().do(LOW, 1, CUT, 5, MENDED, 1).inputs["JP.run"]


def test_a_pump_that_does_not_run_raises_an_alarm():
    assert bench().do(kill("JP"), LOW, 6).alarms == {"failed"}


def test_pressures_out_of_order_are_refused():
    with pytest.raises(ValueError, match="stop_pressure must be above start_pressure"):
        bench(stop_pressure="7 bar")


def test_random_moves_never_run_it_blind():
    def check(plant):
        assert not (plant.state != "manual" and plant.tags["PT"].bad and plant.inputs["JP.run"])
        assert len(plant.memory.starts) <= 4

    moves = [LOW, MIDDLE, HIGH, CUT, BAD, MENDED, MENDED, "manual", "auto", "auto"]
    assert set(random_walk(bench, moves, check, seed=0).transitions()) <= documented("jockey_pump")
