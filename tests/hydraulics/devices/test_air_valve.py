import math

import numpy as np
import pytest
from pytest import approx
from rigs import VAPOUR_HEAD, WEIGHT, line, plant

from plantsim.hydraulics import NetworkError

VALVE = {"type": "air_valve", "inflow_diameter": "50 mm", "discharge_coefficient": 1}
DENSITY = 101325 / (287.05 * 293.15)
CHOKED = math.sqrt(1.4 / (287.05 * 293.15)) * (2 / 2.4) ** 3  # kg/s per pascal and square metre


def drawn(flow, **settings):
    """Water is drawn from under the valve, with nothing else to take its place."""
    sump = {"type": "valve", "from": "lake", "to": "top", "cda": "1 m2"}
    rig = plant({"lake": 0, "top": {"demand": "0 m3/s"}}, {"AV": VALVE | {"at": "top"} | settings, "V": sump})
    rig.set("V.position", 0.0)
    rig.set("top.demand", flow)
    return rig.run(5)


def test_a_gentle_inflow_takes_the_suction_of_an_incompressible_orifice():
    velocity = 0.02 / (math.pi / 4 * 0.05**2)
    assert drawn(0.02).now("top.pressure") == approx(-DENSITY * velocity**2 / 2, rel=0.02)


def test_a_hard_inflow_chokes():
    rig = drawn(2.0)
    mass = CHOKED * 101325 * math.pi / 4 * 0.05**2
    assert rig.now("AV.air") * 1.2923 == approx(5 * mass, rel=1e-3)
    assert rig.now("top.pressure") + 101325 == approx(101325 * mass / DENSITY / 2.0, rel=1e-3)
    assert rig.kinds == {("AV", "admits_air")}


@pytest.mark.parametrize(
    ("outflow", "area"), [({}, 0), ({"outflow_diameter": "5 mm"}, math.pi / 4 * 0.005**2)]
)
def test_air_leaves_through_the_outflow_orifice_alone(outflow, area):
    rig = drawn(0.1, **outflow)
    air = rig.now("AV.air")
    for target, value in (("top.demand", 0.0), ("lake.head", 30.0), ("V.position", 1.0)):
        rig.set(target, value)
    lost = (air - rig.run(5).now("AV.air")) * 1.2923
    assert lost == approx(5 * CHOKED * (101325 + 30 * WEIGHT) * area, rel=5e-3, abs=1e-9)


def test_it_keeps_a_line_from_vapour_pressure_unless_it_is_stuck():
    working, stuck = (line({"AV": VALVE | {"outflow_diameter": "50 mm"}}, head=20) for _ in range(2))
    stuck.fault("AV", "stuck")
    for rig in (working, stuck):
        rig.set("end.demand", 0.0)
        rig.run(12)
    assert stuck["end.head"].min() == approx(VAPOUR_HEAD) and working["end.head"].min() > -0.2
    assert np.count_nonzero(np.diff(working["AV.gas_volume"] > 0)) >= 2


def test_one_under_suction_from_the_start_is_refused():
    with pytest.raises(NetworkError, match="would not run full"):
        line({"AV": VALVE}, head=-2)
