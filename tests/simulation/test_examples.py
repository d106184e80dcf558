"""Published results and conservation, through the public interface alone."""

import math
import re

import numpy as np
import pytest
from pytest import approx

import plantsim

G, KGF_PER_CM2 = 9.80665, 98066.5


@pytest.fixture
def example(test_data):
    return lambda name, **overrides: plantsim.load(test_data / "examples" / name, overrides=overrides)


def test_valve_closure_gives_wylie_and_streeters_heads(example):
    results = plantsim.run(example("valve-closure.yaml"))
    assert results.times[:6] == approx([0.0, 0.1, 0.2, 0.3, 0.4, 0.5])
    published = [143.49, 154.28, 165.79, 178.08, 191.11, 204.93]
    assert results.series["inlet.head"][:6] == approx(published, abs=0.1)
    assert results.passed


def test_an_instant_closure_gives_joukowskys_rise_and_the_period_4l_over_a(example):
    # With the valve nearly shut to begin with, the down-surge stays above vapour pressure.
    changes = {"events": [{"at": "0 s", "set": "V1.position", "to": "0 %"}], "duration": "10 s"}
    results = plantsim.run(example("valve-closure.yaml", **changes, **{"equipment.V1.cda": "0.003 m2"}))
    heads, velocity = results.series["inlet.head"], results.series["V1.flow"][0] / (math.pi * 0.25**2)
    assert heads[1] - heads[0] == approx(1200 * velocity / G, rel=1e-3)
    rises = results.times[1:][(heads[:-1] < 150) & (heads[1:] > 150)]
    assert np.diff(rises) == approx([4 * 600 / 1200] * 4)


def test_pump_trip_gives_the_handbooks_pressure_and_volume(example):
    results = plantsim.run(example("pump-trip.yaml"))
    assert results.extremes["main.pressure_max"].max / KGF_PER_CM2 == approx(7.259, rel=0.03)
    assert results.extremes["AC1.gas_volume"].max == approx(27.27, rel=0.03)
    assert results.passed and not results.alerts and not results.warnings


def test_without_the_chamber_the_header_falls_to_the_brink_of_separation(example):
    """A separate computation on the measured pump curves gives -9.8 m. Water at 20 °C boils at -10.1 m."""
    results = plantsim.run(example("pump-trip.yaml", expect=[], **{"equipment.AC1": None}))
    assert results.extremes["header.head"].min - 8.17 == approx(-9.8, abs=0.3)
    (warning,) = results.warnings
    assert re.fullmatch(r"header comes within 0\.\d\d m of vapour pressure, .* separating", warning)


def test_a_column_that_separates_says_so(example):
    changes = {"equipment.AC1": None, "nodes.header.elevation": "10 m"}
    results = plantsim.run(
        example("pump-trip.yaml", expect=[{"never": "main.cavity_volume > 0 m3"}], **changes)
    )
    assert "separation" in {alert.value for alert in results.alerts}
    assert results.verdicts[0].status == "failed" and not results.warnings


def test_the_level_sequence_answers_a_transmitter_that_reads_high(example):
    results = plantsim.run(example("level-control.yaml"))
    assert [verdict.status for verdict in results.verdicts] == ["passed", "passed"]
    assert results.usage["K1"].starts == 1


def test_an_untouched_plant_drifts_less_than_a_millimetre_in_an_hour():
    simulation = plantsim.Simulation(
        plantsim.load("intake-station", overrides={"equipment.AC1.absorption": "0 %/d"})
    )
    simulation.advance(3600)
    envelope = simulation.results().envelopes["main"]
    assert np.max(envelope.head_max - envelope.head_min) < 1e-3
    assert not simulation.events


def test_with_absorption_and_leaks_the_water_and_the_gas_are_accounted_for():
    leaks = [
        {"at": "10 s", "fault": "header", "kind": "leak", "value": "20 mm"},
        {"at": "20 s", "fault": "AC1", "kind": "gas_leak", "value": "6 mm"},
    ]
    scenario = plantsim.load("intake-station", overrides={"events": leaks, "duration": "600 s"})
    results = plantsim.run(scenario)
    series, times = results.series, results.times

    def total(flow):
        return np.trapezoid(flow, times)

    def change(signal):
        return series[signal][-1] - series[signal][0]

    weight = scenario.network.fluid.properties.weight
    jet = np.sqrt(2 * G * series["header.pressure"] / weight)
    leaked = total(np.where(times > 10, 0.61 * math.pi * 0.01**2 * jet, 0.0))
    missing = -total(series["sump.flow"]) - total(series["basin.flow"]) + change("AC1.gas_volume")
    assert leaked > 1 and missing == approx(leaked, rel=2e-3)

    added = total(series["K1.gas_flow"] + series["K2.gas_flow"])
    absorbed = total(series["AC1.gas"]) * 0.2 / 86400
    assert min(added, absorbed, change("AC1.gas_vented")) > 0.05
    assert change("AC1.gas") == approx(added - absorbed - change("AC1.gas_vented"), abs=1e-3)
