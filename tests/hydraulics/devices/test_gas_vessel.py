"""Air chambers and nitrogen tanks, with their compressors and vents."""

import math

import numpy as np
import pytest
from pytest import approx
from rigs import AREA, WEIGHT, G, line, plant

from plantsim.hydraulics import NetworkError

VESSEL = {"type": "air_chamber", "volume": "20 m3", "height": "2 m", "fill": "50 %"}
NORMAL = 101325 * 293.15 / 273.15  # p V of a normal cubic metre at 20 °C


def swung(flow=0.1, seconds=60, **settings):
    rig = line({"AC": VESSEL | settings}, flow=flow)
    rig.set("end.demand", 0.0)
    return rig.run(seconds)


def closed(pressure, kind="air_chamber", **mounted):
    vessel = VESSEL | {"type": kind, "at": "tee", "pressure": pressure, "polytropic_exponent": 1}
    return plant(
        {"tee": None}, {"AC": vessel} | {name: part | {"at": "AC"} for name, part in mounted.items()}
    )


@pytest.mark.parametrize("exponent", [1.0, 1.2, 1.4])
def test_the_gas_follows_its_law(exponent):
    rig = swung(polytropic_exponent=exponent)
    constant = (rig["AC.pressure"] + 101325) * rig["AC.gas_volume"] ** exponent
    assert np.ptp(rig["AC.gas_volume"]) > 0.5
    assert constant == approx(constant[0], rel=1e-9)
    assert rig["end.head"] == approx(rig["AC.surface_elevation"] + rig["AC.pressure"] / WEIGHT, abs=1e-4)


def test_a_small_swing_has_the_period_of_an_elastic_pipe_on_a_spring_and_does_not_decay():
    rig = swung(flow=0.001, seconds=600)
    flow = rig["AC.flow"]
    period = np.diff(rig.times[1:][(flow[:-1] > 0) & (flow[1:] <= 0)]).mean()
    compliance = 1 / (1.2 * (99 + 101325 / WEIGHT) / 10 + 1 / 10)
    phase = 2 * math.pi / period  # ω L / a
    assert phase * math.tan(phase) == approx(G * AREA * 1000 / 1000**2 / compliance, rel=2e-3)
    assert np.ptp(rig["AC.level"][-6000:]) == approx(np.ptp(rig["AC.level"][:6000]), rel=0.01)


def test_its_connection_loses_differently_in_and_out():
    rig = swung(connection={"diameter": "200 mm", "loss_in": 6, "loss_out": 1.5})
    velocity = rig["AC.flow"] / (math.pi * 0.01)
    loss = rig["end.head"] - rig["AC.surface_elevation"] - rig["AC.pressure"] / WEIGHT
    assert velocity.min() < -1
    assert loss == approx(np.where(velocity > 0, 6, 1.5) * velocity * abs(velocity) / (2 * G), abs=1e-3)


def test_one_that_runs_empty_says_so():
    rig = line({"AC": VESSEL | {"fill": "1 %"}})
    rig.set("end.demand", 0.3)
    assert rig.run(20).kinds == {("AC", "emptied")}
    assert rig["AC.gas_volume"].max() > 20 and rig["AC.level"].min() == 0


def test_one_that_loses_its_gas_floods_and_says_so():
    rig = line({"AC": VESSEL | {"volume": "0.2 m3"}}, flow=0)
    rig.fault("AC", "gas_leak", 0.01)
    assert ("AC", "flooded") in rig.run(60).kinds
    assert rig["AC.fill"].max() <= 1 and np.isfinite(rig.values).all()


def test_absorption_takes_a_share_of_the_gas_and_water_takes_its_place():
    rig = line({"AC": VESSEL | {"absorption": "60 %/h", "polytropic_exponent": 1}}, step="0.1 s").run(3600)
    assert rig.now("AC.gas") / rig["AC.gas"][0] == approx(math.exp(-0.6), rel=1e-4)
    assert rig["AC.gas"] + rig["AC.gas_absorbed"] == approx(rig["AC.gas"][0])
    assert rig.water_balance().taken == approx(10 - rig.now("AC.gas_volume"), rel=1e-4)


def test_a_compressor_raises_a_closed_vessels_pressure_as_the_gas_law_says_up_to_its_limit():
    rig = closed("2 bar", K={"type": "compressor", "capacity": "6 Nm3/min", "max_pressure": "3 bar"})
    rig.set("K.run", 1)
    assert rig.run(50).now("AC.pressure") == approx(2e5 + 5 * NORMAL / 10, rel=1e-6)
    assert rig.run(100).now("AC.pressure") == approx(3e5, rel=1e-4)
    assert rig["AC.gas"] - rig["AC.gas_added"] == approx(rig["AC.gas"][0])


@pytest.mark.parametrize(("kind", "constant"), [("air_chamber", 287.05), ("nitrogen_tank", 296.8)])
def test_a_choked_vent_lets_the_pressure_down_exponentially(kind, constant):
    rig = closed("9 bara", kind, XV={"type": "vent", "diameter": "20 mm", "discharge_coefficient": 1})
    rig.set("XV.position", 1.0)
    rate = math.pi * 1e-4 * math.sqrt(1.4 * constant * 293.15) * (2 / 2.4) ** 3 / 10
    assert rig.run(100).now("AC.pressure") + 101325 == approx(9e5 * math.exp(-rate * 100), rel=1e-3)
    assert rig.run(600).now("AC.pressure") == approx(0, abs=1)
    assert rig["AC.gas"] + rig["AC.gas_vented"] == approx(rig["AC.gas"][0])


def test_one_far_above_the_grade_line_is_refused():
    with pytest.raises(NetworkError, match="would boil"):
        line({"AC": VESSEL | {"elevation": "120 m"}})
