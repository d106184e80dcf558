import math

import pytest
from controller_bench import PERIOD, Bench, cases, check_transition, covered, documented, random_walk

SETTINGS = {
    "type": "pid",
    "measurement": "PT",
    "outputs": ["V.position"],
    "setpoint": "5 bar",
    "band": "10 bar",
    "integral_time": "50 s",
    "pumps": ["P"],
}
BAD, STOP, MENDED = {"PT": "bad"}, {"P.running": 0}, {"PT": "good", "P.running": 1}
REACH = {
    "regulating": [1],
    "at_limit": [{"PT": 0}, 5],
    "waiting": [STOP, 1],
    "bad_signal": [BAD, 1],
    "manual": ["manual", 1],
}
TRANSITIONS = [
    ("regulating", [{"PT": 11e5}, 1], "at_limit"),
    ("at_limit", [{"PT": 5e5}, 1], "regulating"),
    ("regulating at_limit waiting", [MENDED, BAD, 1], "bad_signal"),
    ("regulating at_limit bad_signal", [STOP, 1], "waiting"),
    ("waiting bad_signal", [MENDED, 0.5], "regulating"),
    ("regulating at_limit waiting bad_signal", ["manual", 1], "manual"),
    ("manual", ["auto", 1], "regulating"),
    ("manual", [BAD, "auto", 1], "bad_signal"),
]


def bench(**changes):
    return Bench(SETTINGS | changes, {"PT": 5e5, "V.position": 0.5, "P.running": 1})


def output(plant):
    return plant.inputs["V.position"]


@pytest.mark.parametrize(("start", "steps", "end"), cases(TRANSITIONS))
def test_transition(start, steps, end):
    check_transition(bench().do(*REACH[start]), start, steps, end)


def test_every_transition_in_the_manual_is_tested():
    assert covered(TRANSITIONS) == documented("pid")


@pytest.mark.parametrize(("action", "sign"), [("reverse", 1), ("direct", -1)])
def test_a_steady_error_repeats_the_proportional_step_each_integral_time(action, sign):
    plant = bench(action=action).do({"PT": 4e5})
    assert output(plant.do(PERIOD)) == pytest.approx(0.5 + sign * 0.1)
    assert output(plant.do(50)) == pytest.approx(0.5 + sign * 0.2, abs=0.001)


def test_the_derivative_answers_a_ramp_but_not_a_new_set_point():
    plant = bench(integral_time=None, derivative_time="4 s")
    assert output(plant.do(("setpoint", 6e5), PERIOD)) == pytest.approx(0.6)
    for tick in range(1, 21):
        plant.do({"PT": 5e5 + 1e4 * tick * PERIOD}, PERIOD)
    assert output(plant) == pytest.approx(0.5 - 4 * 1e4 / 1e6, abs=1e-4)


def test_it_leaves_a_limit_as_soon_as_the_error_turns():
    plant = bench().do({"PT": 0}, 2000, {"PT": 6e5}, PERIOD)
    assert output(plant) == pytest.approx(0.9)


def test_with_feedback_it_does_not_run_ahead_of_a_stuck_valve():
    plant = bench(feedback="ZT").do({"ZT": 0.5, "PT": 4e5}, 500)
    assert output(plant) == pytest.approx(0.6)


def test_it_brings_a_lagging_plant_to_the_set_point():
    """Ti cancels the plant's lag, so the loop is a first-order lag of Ti / (K × the plant's gain) = 25 s."""
    plant, pressure = bench(setpoint="10 bar").do({"PT": 10e5}, "manual", "auto", ("setpoint", 11e5)), 10e5
    for _ in range(round(25 / PERIOD)):
        pressure += (20e5 * output(plant.do({"PT": pressure}, PERIOD)) - pressure) * PERIOD / 50
    assert pressure == pytest.approx(11e5 - 1e5 / math.e, abs=1000)


def test_the_return_to_auto_has_no_bump():
    plant = bench().do("manual", 1, ("V.position", 0.8), {"PT": 3e5}, 100, "auto", PERIOD)
    assert output(plant) == pytest.approx(0.8)


def test_a_bad_signal_holds_the_output_and_stopped_pumps_lower_it():
    plant = bench().do({"PT": 0}, BAD, 100)
    assert (output(plant), plant.alarms) == (0.5, {"bad_signal"})
    assert output(plant.do(STOP, 1)) == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band": "3 m"}, "same kind of quantity"),
        ({"band": "-1 bar"}, "above zero"),
        ({"output_range": ["80 %", "20 %"]}, "from low to high"),
        ({"setpoint_range": ["1 bar", "2 bar"]}, "within setpoint_range"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        bench(**changes)


def test_random_moves_keep_the_output_in_range():
    def check(plant):
        assert 0.2 <= output(plant) <= 0.9

    moves = [{"PT": bar * 1e5} for bar in range(0, 12, 2)] + [
        BAD,
        STOP,
        MENDED,
        MENDED,
        "manual",
        "auto",
        "auto",
    ]
    plant = random_walk(
        lambda: bench(output_range=["20 %", "90 %"], derivative_time="2 s"), moves, check, seed=0
    )
    assert set(plant.transitions()) <= documented("pid")
