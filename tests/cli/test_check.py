import math
import re

import pytest
from command_line import plantsim
from scenario.plants import PLANT, changed, write

from plantsim.scenario import bundled

LEVELS = "extends: intake-station\ncontrollers: {LC-101: {levels: {L2: 58 %}}}"


def row(output, name):
    return next(re.split("  +", line) for line in output.splitlines() if line.startswith(f"{name} "))


def test_the_operating_point_is_the_handbooks():
    output = plantsim("check", "intake-station")
    assert row(output, "header") == ["header", "8.17 m", "47.84 m", "3.883 bar"]
    velocity = 6 * 31.83 / 60 / (math.pi / 4 * 1.65**2)
    assert row(output, "main")[1:4] == ["11460 m3/h", f"{velocity:.2f} m/s", "1.75 m"]
    assert row(output, "P1")[2:5] == ["100.0 %", "46.00 m", "1160 rpm"]
    assert row(output, "P8") == ["P8", "stopped"]
    assert row(output, "AC1")[1:4] == ["1.50 m", "50.0 %", "15.00 m3"]
    assert output.endswith("valid, with no warnings.\n")


@pytest.mark.parametrize(
    ("length", "treatment"),
    [
        ("1105 m", "wave speed adjusted to 1105.0 m/s (+0.45 %)"),
        ("1150 m", "interpolated"),
        ("50 m", "a rigid column"),
    ],
)
def test_what_was_done_to_fit_the_grid_is_told(tmp_path, length, treatment):
    output = plantsim("check", write(tmp_path, changed("1200 m", length) + "solver: {time_step: 0.1 s}"))
    assert "Time step 0.1 s (given)" in output and treatment in output
    assert "P1 has no inertia given" in output


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (changed("300 mm", "500 m"), "line 14: equipment.main.diameter: .* too much for a bore"),
        (
            changed("nodes:", "nodes:\n  spare: {type: junction}"),
            "line 4: .*spare is not connected to anything",
        ),
        (
            changed("reservoir, head: 2 m", "junction", "reservoir, head: 45 m", "junction"),
            "nothing fixes the head",
        ),
        (
            changed("0.02", "0.02\n    profile: [[600 m, 80 m]]"),
            "line 9: .*above the grade line at 600 m.*below vapour",
        ),
        (LEVELS, "line 2: .*out of order: L3 must be above L2"),
        (
            changed("reservoir, head: 45 m", "junction, demand: -9 L/s"),
            "line [56]: .*there is no steady state",
        ),
    ],
)
def test_implausible_physics_is_an_error_with_its_line(tmp_path, text, error):
    assert re.search(error, plantsim("check", write(tmp_path, text), status=2))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (changed("45 m", "90 m"), "line 8: equipment.P1.rated_head: P1 cannot lift"),
        (changed("300 mm", "100 mm"), r"line 8: .*P1 runs at 1\d % of its rated flow"),
        (changed("40 m", "46 m"), "line 6: .*surface below"),
        (changed("elevation: 1 m", "elevation: 55 m, demand: 1 L/s"), "line 5: .*could not draw its demand"),
        (
            changed(".pressure", ".pressure, range: [0 bar, 2 bar]"),
            "line 18: .*starts outside its range, at 5.07",
        ),
        (PLANT + "alarms: {A: {when: PT-1 > 1 bar}}", "line 19: .*A is on from the start"),
        (PLANT + "events: [{at: 2 min, set: P1.run, to: false}]", "line 19: .*a run ends before this"),
        (PLANT + "expect: [never: P1.running]", "line 19: .*fails from the start"),
        (PLANT + "layout: {trends: [PT-2]}", "line 19: .*did you mean 'PT-1'"),
        (PLANT + "layout: {places: {weir: {}}}", "line 19: .*the plant has no 'weir'"),
        (PLANT + "duration: 300 d\nsolver: {time_step: 1 ms}", "line 19: .*may take hours"),
    ],
)
def test_what_is_doubtful_is_a_warning_with_its_line(tmp_path, text, warning):
    output = plantsim("check", write(tmp_path, text))
    assert re.search(warning, output) and output.endswith("with 1 warning.\n")


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (changed("rated_flow", "flow"), "^error: .*line 8: .*did you mean 'rated_flow'"),
        (changed("0.02", "0.02\n    thickness: 9 mm"), "equipment.main: 'thickness' belongs under 'wall'"),
        (changed("1480 rpm", "1480 rpm, flywheel: 9 kg*m2"), "P1.flywheel: .*its keys are inertia, gd2"),
    ],
)
def test_a_newcomers_guess_at_a_key_is_put_right(tmp_path, text, error):
    assert re.search(error, plantsim("check", write(tmp_path, text), status=2))


def test_an_epanet_file_is_sent_to_the_importer(tmp_path):
    (tmp_path / "town.INP").write_text("[JUNCTIONS]\nJ1 10 0\n")
    assert "plantsim import" in plantsim("check", tmp_path / "town.INP", status=2)


@pytest.mark.parametrize("name", bundled())
def test_what_was_removed_from_a_base_may_stay_in_its_layout(name):
    assert "the plant has no" not in plantsim("check", name)


def test_long_tables_are_cut_unless_all_is_asked_for(tmp_path):
    hoses = "".join(f"  H{n}: {{type: orifice, at: header, cda: 1 mm2}}\n" for n in range(25))
    path = write(tmp_path, changed("sensors:", f"{hoses}sensors:"))
    assert "and 5 more" in plantsim("check", path) and "H24" not in plantsim("check", path)
    assert "H24" in plantsim("check", path, "--all")
