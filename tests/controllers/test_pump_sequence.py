import itertools

import pytest
from controller_bench import Bench, cases, covered, documented, kill, random_walk, revive

NUMBERS = (1, 2, 3)
SETTINGS = {
    "type": "pump_sequence",
    "sets": [{"pump": f"P{n}", "valve": f"V{n}", "speed": f"S{n}"} for n in NUMBERS],
    "stagger": "1 s",
    "run_up_time": "3 s",
    "valve_timeout": "10 s",
    "rest_time": "5 s",
}
CUT, POWER = ({f"P{n}.powered": on for n in NUMBERS} for on in (0, 1))
REACH = {
    "stopped": [1],
    "starting": ["start", 1],
    "opening": ["start", 3.5],
    "running": ["start", 10],
    "closing": ["start", 10, "stop", 0.5],
    "failed": [{"P1.tripped": 1}, 1, {"P1.tripped": 0}],
}
TRANSITIONS = [
    ("stopped", ["start", 3], "starting"),
    ("starting", [2.5], "opening"),
    ("opening", [2], "running"),
    ("starting opening running", ["stop", 0.5], "closing"),
    ("closing", [2], "stopped"),
    ("starting opening running", [CUT, 0.5], "stopped"),
    ("stopped starting opening running closing", [{"P1.tripped": 1}, 0.5], "failed"),
    ("starting running", [kill("P1"), 3], "failed"),
    ("opening closing", [kill("V1"), 10], "failed"),
    ("failed", ["reset", 1], "stopped"),
]
OUTPUTS = {"starting": (1, 0), "opening": (1, 1), "running": (1, 1), "closing": (1, 0)}


def bench(start=(), **changes):
    return Bench(SETTINGS | changes, dict(start))


def steps(plant):
    return [kept.step for kept in plant.memory.sets]


@pytest.mark.parametrize(("start", "moves", "end"), cases(TRANSITIONS))
def test_transition(start, moves, end):
    plant = bench().do(*REACH[start])
    assert steps(plant)[0] == start
    assert steps(plant.do(*moves))[0] == end
    assert (plant.inputs["P1.run"], plant.inputs["V1.position"]) == OUTPUTS.get(end, (0, 0))


def test_every_transition_in_the_manual_is_tested():
    assert covered(TRANSITIONS) == documented("pump_sequence")


def test_the_station_state_sums_up_the_sets():
    plant = bench(duty=3).do("start", 20, CUT, 1, POWER, 20, "stop", 10, "manual", 1, "auto", 1)
    states = [
        "starting",
        "running",
        "no_power",
        "short",
        "starting",
        "running",
        "stopping",
        "stopped",
        "manual",
    ]
    assert [end for _, end in plant.transitions()] == [*states, "stopped"]


def test_it_starts_against_a_shut_valve_and_shuts_it_before_stopping():
    writes = [write[:2] for write in bench().do("start", 10, "stop", 10).writes]
    assert writes == [("P1.run", 1), ("V1.position", 1), ("V1.position", 0), ("P1.run", 0)]


def test_it_takes_over_a_running_station_without_a_move():
    plant = bench({"P2.running": 1, "V2.position": 1}).do(30)
    assert (plant.state, plant.writes) == ("running", [])


def test_a_standby_pump_takes_over_from_a_failed_one():
    plant = bench(duty=2).do("start", 20, {"P1.tripped": 1}, 10)
    assert (steps(plant), plant.alarms) == (["failed", "running", "running"], {"P1_failed"})
    assert "short" in plant.do({"P2.tripped": 1}, 10).alarms


def test_the_restart_after_a_power_cut_is_staggered():
    plant = bench(duty=3, stagger="10 s").do("start", 40, CUT, 20, POWER)
    running = [3 - steps(plant.do(0.5)).count("stopped") for _ in range(50)]
    assert running == [1] * 20 + [2] * 20 + [3] * 10


def test_the_restart_can_be_left_to_the_operator():
    assert bench(restart=False).do("start", 10, CUT, 1, POWER, 60).state == "stopped"


@pytest.mark.parametrize("speed", [-10, "bad"])
def test_a_pump_that_may_be_turning_backwards_is_not_started(speed):
    plant = bench().do({"S1": speed}, "start", 10)
    assert steps(plant) == ["stopped", "running", "stopped"]
    assert plant.do("manual", 1).command("P1.run") == "P1 may be turning backwards"


def test_a_changeover_starts_the_relief_before_it_stops_the_lead():
    plant = bench(duty=2).do("start", 20)
    for expected in (["stopped", "running", "running"], ["running", "stopped", "running"]):
        assert plant.command("rotate") is None
        assert min(steps(plant.do(0.5)).count("running") for _ in range(40)) == 2
        assert steps(plant) == expected


def test_the_duty_can_be_changed():
    plant = bench().do("start", 10)
    assert [steps(plant.do(("duty", duty), 20)).count("running") for duty in (3, 1)] == [3, 1]
    assert plant.command("duty", 1.5) == "duty is a whole number of pumps"


def test_a_changeover_needs_a_standby_pump():
    assert "standby pump" in bench(duty=3).do("start", 20).command("rotate")


def test_a_duty_beyond_the_pumps_is_refused():
    with pytest.raises(ValueError, match="only 3 sets"):
        bench(duty=4)


@pytest.mark.parametrize("seed", range(2))
def test_random_moves_keep_the_interlocks(seed):
    moves = ["start", "start", "stop", "rotate", "reset", "reset", CUT, POWER, POWER, revive, revive]
    moves += [("duty", n) for n in NUMBERS] + [kill("P2"), kill("V3"), {"S1": -20}, {"S1": 0}]
    moves += [{"P1.tripped": 1}, {"P1.tripped": 0}]
    starts, ran = [], dict.fromkeys(NUMBERS, 0)

    def check(plant):
        for n in NUMBERS:
            run = plant.inputs[f"P{n}.run"]
            assert run or not plant.inputs[f"V{n}.position"]
            if run and not ran[n]:
                assert plant.tags[f"V{n}.position"].value <= 0.01
                assert plant.tags[f"S{n}"].value >= 0
                starts.append(plant.time)
            ran[n] = run

    random_walk(lambda: bench(stagger="4 s"), moves, check, seed, length=200)
    assert min(later - earlier for earlier, later in itertools.pairwise(starts)) >= 4
