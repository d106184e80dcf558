import math

import numpy as np
import pytest
from pytest import approx
from rigs import WEIGHT, G, link, plant

BAR = 1e5 / WEIGHT


def bench(drop=BAR, **settings):
    return plant({"high": drop, "low": 0}, {"V": link("valve", "high", "low", **settings)})


def stroke(characteristic):
    """The relative flow at every per cent of position."""
    rig = bench(kv=100, characteristic=characteristic, position="0 %", travel_time="1 s")
    rig.set("V.position", 1.0)
    return rig.run(1)["V.flow"] * 3600 / 100


@pytest.mark.parametrize(
    ("size", "drop", "flow"),
    [
        ({"kv": 360}, BAR, 0.1),
        ({"cv": 100}, 6894.757 / WEIGHT, 100 * 3.785412e-3 / 60),
        ({"cda": "0.01 m2"}, 5, 0.01 * math.sqrt(10 * G)),
        ({"loss_coefficient": 4, "diameter": "200 mm"}, 4 / (2 * G), math.pi * 0.01),
        ({"kv": 360, "position": "45 deg"}, -BAR / 4, -0.025),
    ],
)
def test_each_way_to_give_its_size_means_what_it_is_defined_as(size, drop, flow):
    assert bench(drop, **size).now("V.flow") == approx(flow, rel=1e-4)


@pytest.mark.parametrize("shape", ["gate", "butterfly"])
def test_the_fits_follow_the_published_characteristics(test_data, shape):
    table = np.loadtxt(test_data / "reference" / f"valve-{shape}.csv", delimiter=",", skiprows=1)
    ours = stroke(shape)
    assert np.interp(table[:, 0], np.linspace(0, 1, 101), ours) == approx(table[:, -1], abs=0.025)
    assert ours[0] == 0 and (np.diff(ours) > 0).all()


def test_equal_steps_of_an_equal_percentage_valve_multiply_the_flow_equally():
    flows = stroke({"shape": "equal_percentage", "rangeability": 32})[20::20]
    assert flows[1:] / flows[:-1] == approx(2, rel=1e-3)


def test_a_table_is_interpolated():
    flows = stroke({"table": [["30 deg", "10 %"], ["60 deg", "70 %"]]})
    assert flows[[0, 50, 100]] == approx([0, 0.4, 1], abs=1e-4)


def test_a_two_stage_move_turns_between_steps():
    rig = bench(kv=100)
    rig.set("V.position", 0.2, over=1.005, then=(0.0, 4.0))
    assert rig.run(6)["V.position"] == approx(np.interp(rig.times, [0, 1.005, 5.005], [1, 0.2, 0]))
    assert rig.now("V.flow") == 0


def test_a_motorised_valve_stops_in_a_blackout_and_goes_on_after_it():
    rig = bench(kv=100, travel_time="20 s", closing_time="10 s", supply="mains")
    rig.set("V.position", 0.0)
    for power, position in ((1, 0.8), (0, 0.8), (1, 0.6)):
        rig.set("mains.power", power)
        assert rig.run(2).now("V.position") == approx(position)
