"""The arrangements that break other solvers, and those that cannot be solved."""

import math

import numpy as np
import pytest
from pytest import approx
from rigs import IMPEDANCE, WEIGHT, G, link, pipe, plant

from plantsim.hydraulics import NetworkError

PUMP = {"rated_flow": "0.2 m3/s", "rated_head": "50 m", "rated_speed": "1450 rpm", "curves": "radial"}
AIR = {"type": "outlet"}


def valve(upstream, downstream, **settings):
    return link("valve", upstream, downstream, **{"cda": "0.002 m2"} | settings)


def test_a_single_pipe_between_two_reservoirs():
    rig = plant({"high": 20, "low": 10}, {"main": pipe("high", "low", friction_factor=0.02)}).run(5)
    assert rig["main.flow"] == approx(math.pi / 16 * math.sqrt(2 * G * 10 / 40), rel=1e-4)


def test_no_pipe_at_all():
    rig = plant({"lake": 20, "air": AIR}, {"V": valve("lake", "air")}, None).run(1)
    assert rig["V.flow"] == approx(0.002 * math.sqrt(2 * G * 20), rel=1e-4)


def test_zero_flow_and_a_dead_end_stay_still():
    equipment = {
        "a": pipe("one", "tee"),
        "b": pipe("tee", "two"),
        "stub": pipe("tee", "dead", friction_factor=0.02),
    }
    rig = plant({"one": 30, "two": 30, "tee": None, "dead": None}, equipment).run(60)
    assert rig["dead.head"] == approx(30, abs=1e-6)
    assert rig["a.flow"] == approx(0, abs=1e-8)


def test_a_valve_at_a_branching_node_with_a_demand():
    equipment = {"a": pipe("lake", "tee"), "b": pipe("lake", "tee"), "V": valve("tee", "air")}
    rig = plant({"lake": 100, "tee": {"demand": "50 L/s"}, "air": AIR}, equipment)
    flow = rig.now("V.flow")
    assert rig.now("a.flow") + rig.now("b.flow") == approx(flow + 0.05)
    rig.set("V.position", 0.0)
    assert rig.run(1).now("tee.head") == approx(100 + IMPEDANCE / 2 * flow, abs=1e-3)


def test_a_pump_between_two_branching_nodes_with_demands():
    nodes = {"sump": 5, "in": {"demand": "30 L/s"}, "out": {"demand": "40 L/s"}, "basin": 55}
    equipment = {name: pipe("sump", "in") for name in "ab"} | {name: pipe("out", "basin") for name in "cd"}
    rig = plant(nodes, equipment | {"P": link("pump", "in", "out", **PUMP)}).run(3)
    assert rig["P.flow"] == approx(0.2, rel=1e-3)
    assert rig["c.flow"] + rig["d.flow"] == approx(rig["P.flow"] - 0.04)
    rig.fault("P", "seize")
    rig.run(1)
    assert rig.now("in.head") - 5 == approx(IMPEDANCE / 2 * (0.2 - rig.now("P.flow")), rel=2e-3)


def test_a_valve_that_is_shut_at_the_start_opens():
    rig = plant(
        {"lake": 100, "end": None, "air": AIR},
        {"main": pipe("lake", "end"), "V": valve("end", "air", position="0 %")},
    )
    assert rig.run(1)["end.head"] == approx(100)
    rig.set("V.position", 1.0)
    head, flow = rig.run(1).now("end.head"), rig.now("V.flow")
    assert (head, flow) == approx((100 - IMPEDANCE * flow, 0.002 * math.sqrt(2 * G * head)), rel=1e-4)


@pytest.mark.parametrize(("settings", "head"), [(None, 0), ({"pressure": "3 bar"}, 3e5 / WEIGHT)])
def test_a_section_that_is_shut_in_keeps_its_pressure_until_a_valve_opens(settings, head):
    equipment = {
        "V1": valve("lake", "a", position="0 %"),
        "main": pipe("a", "b"),
        "V2": valve("b", "air", position="0 %"),
    }
    rig = plant({"lake": 50, "a": settings, "b": None, "air": AIR}, equipment).run(60)
    assert rig["b.head"] == approx(head, abs=1e-6)
    rig.set("V1.position", 0.2)
    assert rig.run(200).now("b.head") == approx(50, abs=0.1)


def test_two_valves_with_nothing_between_them_shut_and_open_again():
    equipment = {"main": pipe("lake", "a"), "V1": valve("a", "b"), "V2": valve("b", "air")}
    rig = plant({"lake": 100, "a": None, "b": None, "air": AIR}, equipment)
    for position in (0.0, 1.0):
        rig.set("V1.position", position, over=2.0)
        rig.set("V2.position", position, over=2.0)
        assert rig.run(100)["b.head"][-1] > 0
    assert rig.now("V2.flow") == approx(0.002 * math.sqrt(2 * G * 50), rel=1e-3)


def test_a_pump_lifts_from_below():
    nodes = {"sump": 0, "in": {"elevation": "6 m"}, "out": {"elevation": "6 m"}, "basin": 50}
    equipment = {
        "suction": pipe("sump", "in", length="10 m"),
        "P": link("pump", "in", "out", **PUMP),
        "main": pipe("out", "basin"),
    }
    rig = plant(nodes, equipment).run(5)
    assert rig["in.pressure"] == approx(-6 * WEIGHT, rel=1e-4)
    assert rig["P.flow"] == approx(0.2, rel=1e-3)
    rig.set("mains.power", 0)
    assert np.isfinite(rig.run(20).values).all()


@pytest.mark.parametrize(
    ("nodes", "equipment", "message"),
    [
        ({"lake": 9, "end": None}, {"main": pipe("lake", "edn")}, "'edn' is not a node; did you mean 'end'"),
        ({"lake": 9, "end": None, "lost": None}, {"main": pipe("lake", "end")}, "lost is not connected"),
        ({"a": None, "b": None}, {"main": pipe("a", "b")}, "nothing fixes the head"),
        ({"lake": 9}, {"main": pipe("lake", "lake")}, "begins and ends at the same node"),
        (
            {"lake": 9, "end": {"elevation": "30 m"}},
            {"main": pipe("lake", "end")},
            "21 m above the grade line",
        ),
        ({"high": 90, "low": 0}, {"main": pipe("high", "low")}, "would carry"),
        (
            {"lake": 9, "end": {"demand": "1 L/s"}},
            {"V": valve("lake", "end", position="0 %")},
            "no steady state around end",
        ),
    ],
)
def test_what_cannot_be_solved_is_refused_in_an_engineers_words(nodes, equipment, message):
    with pytest.raises(NetworkError, match=message):
        plant(nodes, equipment)
