import math

import numpy as np
import pytest
from pytest import approx
from rigs import IMPEDANCE, WEIGHT, G, line, link, plant

VALVE = {"type": "relief_valve", "cda": "0.005 m2", "set_pressure": f"{110 * WEIGHT} Pa"}


def bench(head, **settings):
    equipment = {"V": link("valve", "lake", "end", cda="100 m2"), "RV": VALVE | {"at": "end"} | settings}
    return plant({"lake": head, "end": None}, equipment)


def test_the_disc_follows_a_step_with_its_lag():
    rig = bench(100, lag="0.5 s")
    rig.set("lake.head", 130.0)
    assert rig.run(5)["RV.position"] == approx(1 - np.exp(-rig.times / 0.5), abs=1e-6)
    assert rig.now("RV.flow") == approx(0.005 * math.sqrt(2 * G * 130), rel=1e-3)


def test_it_lifts_at_its_set_pressure_and_reseats_below_it():
    rig = bench(100, lag="0.01 s", blowdown="8 %")
    for head in (125.0, 90.0):
        rig.set("lake.head", head, over=20.0)
        rig.run(20)
    assert rig["end.head"][rig["RV.position"] > 0][[0, -1]] == approx([110, 110 * 0.92], abs=0.1)


@pytest.mark.parametrize("lag", ["1 ms", "20 ms"])
def test_it_cuts_a_surge_to_where_its_curve_meets_the_pipes_without_chatter(lag):
    rig = line({"RV": VALVE | {"lag": lag, "blowdown": "0 %"}})
    rig.set("end.demand", 0.0)
    head = rig.run(1.5).now("end.head")
    flow = (head - 110) / 11 * 0.005 * math.sqrt(2 * G * head)
    assert head == approx(100 + IMPEDANCE * (0.1 - flow), abs=0.01)
    assert (np.diff(rig["end.head"][1:]) < 1e-5).all()


def test_one_that_is_open_from_the_start_is_steady_and_warned_of():
    rig = bench(115.5).run(2)
    assert rig["RV.position"] == approx(0.5, abs=1e-4)
    assert "is open from the start" in rig.warnings[0].message
