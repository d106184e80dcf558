import pytest
from command_line import plantsim

from benchmarks.validation.formulas import PUMP
from plantsim.studies import calc

COLUMN = (
    "--length",
    "3000 ft",
    "--head",
    "500 ft",
    "--flow",
    "1000 cfs",
    "--diameter",
    "10 ft",
    "--time",
    "12s",
)


@pytest.mark.parametrize("name", [name.replace("_", "-") for name in calc.__all__ if name.islower()])
def test_every_calculation_is_listed_and_has_help(name):
    assert name in plantsim("calc", "--help")
    assert "--unit" in plantsim("calc", name, "--help")


def test_results_are_in_the_inputs_units_or_in_those_asked_for():
    assert "rise on closing  109.2 ft" in plantsim("calc", "rigid-column", *COLUMN)
    assert "rise on closing  33.29 m" in plantsim("calc", "rigid-column", *COLUMN, "--unit", "m")
    assert "no result can be shown in 'bar'" in plantsim(
        "calc", "rigid-column", *COLUMN, "--unit", "bar", status=2
    )


def test_reversal_reads_the_makers_table_and_states_its_limit(tmp_path):
    table = tmp_path / "pump.csv"
    table.write_text(
        "\n".join(["flow [m3/min],head [m],power [kW]", *(",".join(map(str, row)) for row in PUMP)])
    )
    output = plantsim(
        *("calc", "reversal", "--head-curve", table, "--power-curve", table, "--static-head", "31.5 m"),
        *("--loss", "13.2 m", "--loss-flow", "14 m3/min", "--speed", "1782 rpm", "--inertia", "4.06 kg*m2"),
        *("--length", "200 m", "--diameter", "300 mm"),
    )
    assert "reversal time  0.30" in output
    assert "column time    2.16" in output
    assert "lower bound" in output


def test_slips_are_named():
    assert "did you mean 'flywheel'" in plantsim("calc", "flywhel", status=2)
    assert "145 needs a unit" in plantsim("calc", "inertia", "--power", "145", "--speed", "9 rpm", status=2)
