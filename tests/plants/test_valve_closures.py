"""The closure controller on the plants that use it."""

import numpy as np
import pytest

import plantsim
from benchmarks.plants import run


def test_the_valve_follows_its_two_stages_at_every_hydraulic_step():
    """The break point falls between two scans, which are fifty steps apart."""
    overrides = {"scan_period": "1 s", "controllers.ZC-401.fast_time": "2.5 s", "duration": "20 s"}
    results = run("two-stage-closure-power-failure", overrides, interval=0.02)
    wanted = np.interp(results.times, [2, 4.5, 16.5], [1, 0.1, 0])
    assert results.series["V1.position"] == pytest.approx(wanted, abs=1e-6)


def test_two_stages_spare_both_the_main_and_the_pump():
    fast, slow, staged = (
        run(f"two-stage-closure-{name}").extremes for name in ("fast", "slow", "power-failure")
    )
    assert staged["main.pressure_max"].max < slow["main.pressure_max"].max < fast["main.pressure_max"].max
    assert staged["P1.speed"].min > 0.1 * slow["P1.speed"].min
    assert staged["P1.flow"].min > 0.5 * slow["P1.flow"].min


def test_a_stuck_valve_is_overdue():
    sim = plantsim.Simulation(plantsim.load("two-stage-closure-power-failure"))
    sim.instruct({"fault": "V1", "kind": "stuck"})
    sim.advance(25)
    assert {name for name, status in sim.frame().alarms.items() if status.active} == {
        "EA-401",
        "SAL-401",
        "ZC-401.overdue",
    }


def test_the_valve_opens_again_when_the_pump_is_restarted():
    sim = plantsim.Simulation(plantsim.load("two-stage-closure-power-failure"))
    flow = sim.value("main.flow")
    sim.advance(30)
    sim.instruct({"set": "mains.power", "to": True})
    assert sim.command("P1.run", True).accepted
    sim.advance(90)
    assert (sim.read("ZC-401.state").value, sim.value("main.flow")) == ("open", pytest.approx(flow, rel=0.01))


def test_the_condenser_pumps_stand_at_their_rated_point():
    sim = plantsim.Simulation(plantsim.load("condenser-cooling"))
    assert [sim.value(f"P{number}.flow") for number in range(1, 5)] == pytest.approx([10.62] * 4, rel=0.001)
    assert sim.value("cross_tie.flow") == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("study", "separates"), [("valves-open", False), ("power-failure", False), ("full-closure", True)]
)
def test_only_a_full_closure_separates_the_condensers_column(study, separates):
    assert any(alert.value == "separation" for alert in run(f"condenser-cooling-{study}").alerts) == separates


def test_the_tide_lifts_every_head_by_its_range():
    low, high = (run(f"condenser-cooling-{study}").extremes for study in ("power-failure", "tide"))
    lifts = [high[name].min - low[name].min for name in low if name.endswith(".head") and name[0] != "P"]
    assert lifts == pytest.approx([5.68] * 17, abs=0.01)
