"""Reservoirs, junctions and outlets."""

import numpy as np
import pytest
from pytest import approx
from rigs import pipe, plant

from plantsim.hydraulics import NetworkError

MAIN = {"main": pipe("sea", "end", friction_factor=0.02)}


@pytest.mark.parametrize(("start", "phase"), [("mean", 0), ("high", np.pi / 2), ("low", -np.pi / 2)])
def test_the_sea_adds_waves_to_its_tide(start, phase):
    tide, waves = {"range": "6 m", "period": "10 min", "start": start}, {"amplitude": "1 m", "period": "12 s"}
    sea = {"type": "reservoir", "head": "20 m", "tide": tide, "waves": waves}
    rig = plant({"sea": sea, "end": None}, MAIN, "0.1 s").run(600)
    turns = 2 * np.pi * rig.times
    assert rig["sea.head"] == approx(20 + 3 * np.sin(turns / 600 + phase) + np.sin(turns / 12))
    assert rig["end.head"][0] == approx(rig["sea.head"][0])


def test_a_level_and_a_demand_follow_their_series_and_then_hold():
    sea = {"type": "reservoir", "series": [["0 s", "50 m"], ["10 s", "60 m"]]}
    end = {"series": [["2 s", "10 L/s"], ["4 s", "30 L/s"], ["8 s", "0 L/s"]]}
    rig = plant({"sea": sea, "end": end}, MAIN).run(12)
    assert rig["sea.head"] == approx(np.interp(rig.times, [0, 10], [50, 60]))
    assert rig.water_balance().drawn == approx(0.02 + 0.04 + 0.06, rel=1e-3)


def test_an_outlet_that_draws_air_is_reported_and_one_that_would_from_the_start_is_refused():
    rig = plant({"sea": 5, "end": {"type": "outlet", "elevation": "4.9 m"}}, MAIN)
    rig.set("sea.head", 0.0)
    assert rig.run(10).kinds == {("end", "draws_air")}
    with pytest.raises(NetworkError, match="flow in from the air"):
        plant({"sea": 5, "end": {"type": "outlet", "elevation": "6 m"}}, MAIN)
