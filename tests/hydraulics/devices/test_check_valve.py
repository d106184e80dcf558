"""A column of 100 m is stopped and turned by a fall of the lake behind the valve."""

import math

import numpy as np
import pytest
from pytest import approx
from rigs import AREA, IMPEDANCE, WEIGHT, G, link, pipe, plant

SLOWING = 2 * G * AREA / 100  # m3/s per second, under 2 m of head


def reversed_flow(**settings):
    valve = link("check_valve", "lake", "end", cda="1 m2", diameter="500 mm", **settings)
    rig = plant(
        {"lake": 100.01, "end": None, "basin": 100},
        {"CV": valve, "main": pipe("end", "basin", length="100 m")},
        "0.002 s",
    )
    rig.set("lake.head", 98.0, over=0.4)
    return rig.run(30)


def test_an_ideal_one_passes_nothing_back():
    rig = reversed_flow()
    assert rig["CV.flow"].min() == 0
    assert rig["end.head"].max() < 102.01 and not rig.alerts


def test_a_late_one_slams_with_joukowskys_rise_on_the_flow_that_has_built_up():
    rig = reversed_flow(closing="late", closing_time="2 s")
    back = -rig["CV.flow"].min()
    assert back == approx(SLOWING * 2 * rig["CV.lift"].max(), rel=0.03)
    assert rig["end.head"].max() - 100 == approx(IMPEDANCE * back, abs=2)
    assert ("CV", "slam") in rig.kinds


def test_the_surge_after_a_slam_does_not_feed_itself():
    heads = reversed_flow(closing="late", closing_time="2 s")["end.head"]
    slam = np.argmax(heads > 110)
    assert heads[slam + 200 :].max() <= heads[slam : slam + 200].max()


@pytest.mark.parametrize(
    ("settings", "area"),
    [
        ({"closing": "dashpot", "cushion": "2 %"}, 0.02),
        ({"closing": "bypass", "bypass_diameter": "100 mm"}, math.pi / 400 / 2.5**0.5),
    ],
)
def test_a_slow_one_passes_a_reverse_flow_that_falls_evenly_to_nothing(settings, area):
    rig = plant(
        {"lake": 101, "basin": 100},
        {"CV": link("check_valve", "lake", "basin", cda="1 m2", closing_time="8 s", **settings)},
    )
    rig.set("lake.head", 98.0)
    share = np.maximum(1 - rig.run(10).times[2:] / 8, 0)
    assert -rig["CV.flow"][2:] == approx(share * area * math.sqrt(2 * G * 2), abs=0.02 * area)


@pytest.mark.parametrize(("drop", "driving"), [(1.9, 0), (7, 5)])
def test_a_spring_takes_its_cracking_pressure(drop, driving):
    valve = link(
        "check_valve", "lake", "basin", cda="0.01 m2", closing="spring", cracking_pressure=f"{2 * WEIGHT} Pa"
    )
    assert plant({"lake": drop, "basin": 0}, {"CV": valve}).now("CV.flow") == approx(
        0.01 * math.sqrt(2 * G * driving), rel=1e-4
    )


def test_as_a_suction_bypass_it_holds_the_header_at_the_sumps_level():
    pump = link("pump", "sump", "header", rated_flow="0.3 m3/s", rated_head="20 m", rated_speed="1450 rpm")
    equipment = {
        "P": pump,
        "bypass": link("check_valve", "sump", "header", cda="1 m2"),
        "main": pipe("header", "basin"),
    }
    rig = plant({"sump": 0, "header": None, "basin": 20}, equipment)
    rig.set("mains.power", 0)
    assert rig.run(10)["header.head"].min() == approx(0, abs=0.01)
    assert rig["bypass.flow"][0] == 0
    assert rig.at("bypass.flow", 1.5) + rig.at("P.flow", 1.5) == approx(0.3 - 20 / IMPEDANCE, rel=1e-3)
    assert rig.at("bypass.flow", 1.5) > 0
