"""The cases of docs/validation.md. A miss is named here, so that a new one fails."""

from pathlib import Path

import pytest
from pytest import approx

from benchmarks.validation import formulas, oscillations, pump_trips, separation, textbook, time_step

GAS = "gas cavities, unsteady friction"
MISSES = {
    textbook: set(),
    oscillations: set(),
    time_step: set(),
    formulas: {"Quasi-steady time to reversal"},
    pump_trips: {
        "no chamber: the column separates",
        "time of the lowest pressure",
        "time at which the flow stops",
    },
    separation: {
        "vapour cavities: 1.40 m/s, peak after the second collapse",
        f"{GAS}: 0.30 m/s, peak after the collapse",
        f"{GAS}: 0.30 m/s, first peak",
        f"{GAS}: 1.40 m/s, first peak",
        f"{GAS}: 1.40 m/s, peak after the collapse",
        f"{GAS}: 1.40 m/s, time of the collapse",
    },
}


@pytest.mark.parametrize("module", MISSES, ids=lambda module: module.__name__.rpartition(".")[2])
def test_every_row_agrees_but_for_the_misses_that_the_page_explains(module):
    rows = [row for case in module.cases() for row in case.rows]
    page = (Path(__file__).parents[1] / "docs" / "validation.md").read_text(encoding="utf-8")
    assert {row.quantity for row in rows if row.agrees is False} <= MISSES[module]
    assert all(row.remark for row in rows if row.agrees is False)
    assert [row.quantity for row in rows if f"| {row.quantity} |" not in page] == []


def test_the_reversal_rig_agrees_with_a_separate_calculation():
    rows = {row.quantity: row.ours for row in pump_trips.reversal().rows}
    assert rows["time of the lowest pressure"] == approx(rows["time at which the flow stops"], abs=0.02)
    assert rows["time at which the flow stops"] == approx(2.6, rel=0.03)
    assert rows["the same with twice the inertia"] == approx(3.3, rel=0.03)


def test_the_cavity_models_stay_within_seven_per_cent_of_the_measured_peaks_of_the_first_cycle():
    for label, model in separation.MODELS.items():
        for row in separation.rows_of(label, model)[:4]:
            assert abs(row.difference) < 0.07, row
