"""The two fire-water plants and their controllers together."""

import math
import re

import command_line
import pytest

import plantsim
from benchmarks.plants import fire_water

BOTH = pytest.mark.parametrize("kind", ["jockey", "nitrogen"])
HOSE = {"set": "H2.position", "to": "100 %"}
COARSE = {"scan_period": "0.5 s", "solver.time_step": "0.05 s"}


def plant(kind, *events, **overrides):
    sim = plantsim.Simulation(plantsim.load(f"fire-water-{kind}", overrides=overrides))
    for event in events:
        assert sim.instruct(event).accepted
    return sim


def times(sim, name, value):
    return [event.time for event in sim.events if (event.name, event.value) == (name, value)]


def alarms(sim):
    return {name for name, status in sim.frame().alarms.items() if status.count}


def test_the_nitrogen_follows_table_1():
    pressures = fire_water.draw_down(1.0)["T1.pressure"]
    assert {level: pascals / 1e5 for level, pascals in pressures.items()} == pytest.approx(
        {13.30: 9.8, 12.93: 8.0, 12.74: 7.2, 12.59: 6.7, 12.49: 6.4}, abs=0.1
    )


def test_the_bare_main_gives_the_papers_hand_figures():
    rows = fire_water.hand_figures()[1:5]
    assert [float(ours) for _, _, ours in rows] == pytest.approx([1247, 38.82, 0.91, 7.29], rel=0.015)


def test_a_slammed_hose_gives_joukowskys_rise():
    running = {"equipment.FP1.running": True, "equipment.H1.position": "100 %", "equipment.T1.pressure": None}
    slam = {"at": "0 s", "set": "H1.position", "to": "0 %", "over": "0.02 s"}
    sim = plantsim.Simulation(plantsim.load("fire-water-bare-main", overrides=running | {"events": [slam]}))
    before, velocity = sim.value("yard.pressure"), sim.value("H1.flow") / (math.pi / 4 * 0.2603**2)
    sim.advance(0.05)
    assert sim.value("yard.pressure") - before == pytest.approx(1000 * 1247 * velocity, rel=0.01)


@BOTH
def test_the_set_points_draw_no_warning_and_a_quiet_plant_no_alarm(kind):
    sim = plant(kind, **COARSE)
    sim.advance(1800)
    controllers = sim.scenario.controllers
    assert [problem for each in controllers.values() for problem in each.warnings(controllers)] == []
    assert alarms(sim) == set()


@pytest.mark.parametrize(
    ("kind", "area", "starts"),
    [("jockey", "5 mm2", 0), ("jockey", "12 mm2", 1), ("nitrogen", "17 mm2", 0), ("nitrogen", "50 mm2", 1)],
)
def test_only_a_leak_beyond_the_make_up_starts_the_fire_pump(kind, area, starts):
    """The smaller hole takes about four fifths of what its make-up delivers."""
    sim = plant(kind, **COARSE, **{"equipment.seepage.cda": area})
    sim.advance(3600)
    assert sim.frame().usage["FP1"].starts == starts


def test_a_growing_leak_makes_the_jockey_start_too_often():
    sim = plant("jockey", {"fault": "ring3", "kind": "leak", "value": "2 mm"}, **COARSE)
    sim.advance(2400)
    assert alarms(sim) == {"PC-203.starts"}


def test_a_nitrogen_leak_is_made_up_with_gas_and_not_with_water():
    sim = plant("nitrogen", {"fault": "T1", "kind": "gas_leak", "value": "1.5 mm"}, **COARSE)
    sim.advance(7200)
    extremes = sim.results().extremes
    assert sim.frame().usage["N2"].starts >= 1
    assert extremes["T1.pressure"].min > 6.6e5
    assert extremes["T1.surface_elevation"].max <= 12.93
    assert alarms(sim) == set()


def test_the_pressure_starts_the_pump_when_the_level_is_stuck():
    sim = plant("nitrogen", {"fault": "LT-201", "kind": "stuck"}, HOSE)
    sim.advance(70)
    assert (sim.read("PC-201.state").value, sim.read("PC-201.cause").value) == ("running", "pressure")


@BOTH
@pytest.mark.parametrize(
    ("event", "state"),
    [
        ({"fault": "FP1", "kind": "fail_to_start"}, "failed"),
        ({"fault": "FP1", "kind": "seize"}, "tripped"),
        ({"set": "mains.power", "to": False}, "no_power"),
    ],
    ids=["no start", "locked rotor", "blackout"],
)
def test_the_diesel_feeds_the_hose_when_the_electric_pump_cannot(kind, event, state):
    sim = plant(kind, event, HOSE)
    sim.advance(90)
    assert (sim.read("PC-201.state").value, sim.read("PC-202.state").value) == (state, "running")
    assert sim.value("FP2.flow") * 3600 > 200


def test_the_electric_pump_restarts_when_power_returns():
    cut = (
        {"at": "10 s", "set": "mains.power", "to": False},
        {"at": "20 s", "set": "mains.power", "to": True},
    )
    sim = plant("jockey", HOSE, *cut)
    sim.advance(30)
    assert times(sim, "FP1.running", True)[1:] == [pytest.approx(20, abs=0.3)]


def test_a_diesel_that_does_not_fire_is_cranked_six_times():
    sim = plant("nitrogen", {"fault": "FP2", "kind": "fail_to_start"}, **COARSE)
    assert sim.command("PC-202.start", origin="remote").accepted
    sim.advance(200)
    assert times(sim, "PC-202.state", "starting") == [0, 30, 60, 90, 120, 150]
    assert times(sim, "PC-202.failed_to_start", "unacknowledged") == [165]


def test_an_overspeed_stops_the_diesel_until_it_is_reset():
    sim = plant("nitrogen", {"fault": "FP2", "kind": "overspeed"})
    sim.command("PC-202.start")
    sim.advance(20)
    assert sim.results().extremes["FP2.speed"].max < 1.18 * 2950 * math.tau / 60
    sim.instruct({"clear": "FP2"})
    assert not sim.command("PC-202.start").accepted
    assert sim.command("PC-202.reset").accepted
    assert sim.command("PC-202.start").accepted
    sim.advance(20)
    assert sim.read("ST-202").value == pytest.approx(2950)


def test_the_churn_test_opens_the_casing_relief_and_ends_by_itself():
    sim = plant("jockey", **COARSE)
    assert sim.command("PC-201.test").accepted
    sim.advance(300)
    assert sim.value("casing1.pressure") == pytest.approx((1.15 * 12 + 0.2) * 1e5, rel=0.002)
    assert sim.value("RV1.flow") > 0
    sim.advance(310)
    assert sim.frame().usage["FP1"] == (1, pytest.approx(600, abs=3))


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_no_remote_command_stops_a_running_fire_pump(mode):
    sim = plant("nitrogen")
    sim.command("PC-201.start")
    sim.advance(5)
    sim.command("PC-201.mode", mode)
    for target in sim.catalog.targets:
        for value in (1, 0):
            sim.command(target, value, origin="remote")
    sim.advance(5)
    assert sim.read("ST-201").value == pytest.approx(2950)


def test_check_warns_of_set_points_in_the_wrong_order(tmp_path):
    path = tmp_path / "wrong.yaml"
    path.write_text(
        "format: 1\nextends: fire-water-jockey\ncontrollers:\n  PC-201: {start_pressure: 13.5 bar}\n"
    )
    assert re.search(r"wrong.yaml, line 4: .*is not below PC-203's", command_line.plantsim("check", path))
