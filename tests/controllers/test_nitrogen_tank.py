import pytest
from controller_bench import Bench, cases, check_transition, covered, documented, random_walk

SETTINGS = {
    "type": "nitrogen_tank",
    "level": "LT",
    "pressure": "PT",
    "water_valve": "XV",
    "water_pump": "MP",
    "nitrogen": "N2",
    "low_level": "1 m",
    "fill_start": "2 m",
    "fill_stop": "3 m",
    "high_level": "4 m",
    "low_pressure": "6 bar",
    "charge_start": "7 bar",
    "charge_stop": "7.5 bar",
    "fill_limit": "8 bar",
    "high_pressure": "10 bar",
}
BAD, GOOD = {"LT": "bad"}, {"LT": "good", "PT": "good"}
REACH = {
    "holding": [1],
    "filling": [{"LT": 2}, 4],
    "charging": [{"PT": 7e5}, 4],
    "demand": [{"LT": 1}, 1],
    "bad_signal": [BAD, 1],
    "manual": ["manual", 1],
}
OUTPUTS = {"filling": (1, 1, 0), "demand": (1, 1, 0), "charging": (0, 0, 1)}
TRANSITIONS = [
    ("holding", [{"LT": 2, "PT": 6.5e5}, 4], "filling"),
    ("filling", [{"LT": 3}, 1], "holding"),
    ("filling", [{"PT": 8e5}, 10], "holding"),
    ("holding", [{"PT": 7e5}, 4], "charging"),
    ("charging", [{"PT": 7.5e5}, 1], "holding"),
    ("charging", [{"LT": 2}, 1], "holding"),
    ("holding filling charging bad_signal", [GOOD, {"LT": 1}, 0.5], "demand"),
    ("demand", [{"LT": 1.2}, 1], "filling"),
    ("demand", [{"LT": 3}, 1], "holding"),
    ("holding filling charging demand", [BAD, 1], "bad_signal"),
    ("holding filling charging demand", [{"PT": "bad"}, 1], "bad_signal"),
    ("bad_signal", [GOOD, 1], "holding"),
    ("holding filling charging demand bad_signal", ["manual", 1], "manual"),
    ("manual", ["auto", 1], "holding"),
]


def bench(**changes):
    return Bench(SETTINGS | changes, {"LT": 2.5, "PT": 7.3e5})


def outputs(bench):
    return tuple(bench.inputs[name] for name in ("XV.position", "MP.run", "N2.run"))


@pytest.mark.parametrize(("start", "steps", "end"), cases(TRANSITIONS))
def test_transition(start, steps, end):
    plant = bench().do(*REACH[start])
    check_transition(plant, start, steps, end)
    assert outputs(plant) == OUTPUTS.get(start if end == "manual" else end, (0, 0, 0))


def test_every_transition_in_the_manual_is_tested():
    assert covered(TRANSITIONS) == documented("nitrogen_tank")


@pytest.mark.parametrize("setup", ["manual", {"PT": "bad"}])
def test_the_low_level_calls_the_fire_pump_whatever_the_state(setup):
    assert bench().do(setup, {"LT": 1}, 0.5).memory.demand


def test_the_demand_is_held_while_the_level_is_bad():
    assert not bench().do(BAD, {"LT": 0}, 5).memory.demand
    assert bench().do({"LT": 1}, 1, BAD, {"LT": 5}, 5).memory.demand


@pytest.mark.parametrize(
    ("reading", "alarm"),
    [
        ({"LT": 1}, "level_low"),
        ({"LT": 4}, "level_high"),
        ({"PT": 6e5}, "pressure_low"),
        ({"PT": 10e5}, "pressure_high"),
        (BAD, "bad_signal"),
    ],
)
def test_alarms(reading, alarm):
    assert bench().do(reading, 1).alarms == {alarm}


def test_set_points_out_of_order_are_refused():
    with pytest.raises(ValueError, match="fill_limit must be above charge_stop"):
        bench(charge_stop="9 bar")


def test_random_moves_never_add_gas_for_lost_water():
    def check(plant):
        water, _, gas = outputs(plant)
        assert not (gas and water)
        assert not (gas and plant.state != "manual" and plant.tags["LT"].value <= 2)

    moves = [{"LT": level} for level in (0.9, 1.5, 2.5, 2.5, 3.5)] + [
        {"PT": p * 1e5} for p in (5, 6.9, 7.3, 8.5)
    ]
    moves += [BAD, GOOD, GOOD, "manual", "auto", "auto"]
    assert set(random_walk(bench, moves, check, seed=0).transitions()) <= documented("nitrogen_tank")
