import math

import numpy as np
import pytest
from pytest import approx
from rigs import WEIGHT, G, link, pipe, plant

HOLDS = {
    "downstream_pressure": ("3 bar", "after.pressure", 3e5),
    "upstream_pressure": ("9 bar", "before.pressure", 9e5),
    "flow": ("80 L/s", "CV.flow", 0.08),
}


def regulated(**set_point):
    equipment = {
        "up": pipe("lake", "before", length="300 m", minor_loss=200),
        "CV": link("control_valve", "before", "after", cda="0.05 m2", **set_point),
        "down": pipe("after", "end", length="300 m"),
        "hose": {"type": "orifice", "at": "end", "cda": "0.01 m2"},
    }
    return plant({"lake": 100, "before": None, "after": None, "end": None}, equipment)


@pytest.mark.parametrize("field", HOLDS)
def test_it_holds_its_set_point_from_the_start_and_after_a_disturbance(field):
    written, signal, value = HOLDS[field]
    rig = regulated(**{field: written}).run(5)
    assert rig[signal] == approx(value, rel=1e-6)
    rig.set("lake.head", 110.0, over=1.0)
    assert np.abs(rig.run(150)[signal] / value - 1).max() > 0.01
    assert rig.now(signal) == approx(value, rel=1e-3)
    rig.set("CV.set_point", 1.1 * value)
    assert rig.run(150).now(signal) == approx(1.1 * value, rel=1e-3)


def test_one_that_cannot_reach_its_set_point_is_wide_open():
    rig = regulated(downstream_pressure="20 bar").run(2)
    drop = rig.now("before.head") - rig.now("after.head")
    assert rig.now("CV.position") == approx(1)
    assert rig.now("CV.flow") == approx(0.05 * math.sqrt(2 * G * drop), rel=1e-4)


def test_a_reducing_valve_shuts_against_a_higher_pressure_downstream():
    equipment = {
        "CV": link("control_valve", "lake", "after", cda="0.05 m2", downstream_pressure="3 bar"),
        "main": pipe("after", "tower"),
    }
    rig = plant({"lake": 100, "after": None, "tower": 40}, equipment).run(5)
    assert (rig["CV.flow"] == 0).all()
    assert rig["after.pressure"] == approx(40 * WEIGHT)
