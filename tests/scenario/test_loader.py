import copy
import json
import math
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenario.plants import PLANT, changed, complaints, write

from plantsim import Simulation
from plantsim.scenario import ScenarioError, from_document, load

SAMPLE = Path(__file__).with_name("format-1.yaml")


def test_all_errors_come_at_once_each_with_file_line_field_and_cause(tmp_path):
    text = changed("elevation: 1 m", "elevaton: 1 m", "1200 m", "1,200 m", "to: header", "to: haeder")
    text += "  FT-1: {measures: sump.flwo}\nalarms: {A: {when: PT-1 > 5 m}}\ntitle: Again\n"
    text += "events:\n  - {at: 1 s, set: P1.runs, to: false}\nexpect:\n  - always: tank.head > 5\n"
    found = complaints(write(tmp_path, text))
    assert found[:4] == [
        "plant.yaml, line 5: nodes.header: 'elevaton' is not a known key; did you mean 'elevation'?",
        "plant.yaml, line 8: equipment.P1.to: 'haeder' is not a node; did you mean 'header'?",
        "plant.yaml, line 13: equipment.main.length: the comma in '1,200 m' could mark thousands or "
        "decimals: write '1200 m' or '1.200 m'",
        "plant.yaml, line 19: sensors.FT-1.measures: 'sump.flwo' is not a signal; did you mean 'sump.flow'?",
    ]
    assert [line.split(": ")[:2] for line in found[4:]] == [
        ["plant.yaml, line 20", "alarms.A.when"],
        ["plant.yaml, line 21", "'title' is given twice; the first is on line 2"],
        ["plant.yaml, line 23", "events[0].set"],
        ["plant.yaml, line 25", "expect[0].always"],
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("type: pipe", "type: pype", "did you mean 'pipe'?"),
        ("    type: pipe\n", "", "give its type"),
        ("    length: 1200 m\n", "", "main.length: this is missing"),
        ("360 m3/h", "1,360 m3/h", "P1.rated_flow: a comma cuts '360 m3/h' off this value"),
        ("0.02", "0,02", "expected a plain number, not '0,02'"),
        ("0.02", "true", "expected a plain number, not 'true'"),
        ("0.02", ".inf", "expected a plain number"),
        ("0.02", "-1", "must be at least 0"),
        ("1480 rpm", "1480 rpm, curves: radiall", "did you mean 'radial'?"),
        ("1480 rpm", "1480 rpm, running: maybe", "expected true or false"),
        ("1480 rpm", "1480 rpm, FROM: tank", "'from' is given twice"),
        ("header.pressure", "header.pressure, unit: m3/h", "expected a pressure"),
        ("header.pressure", "header.pressure, range: [5 bar, 1 bar]", "the lower end first"),
        ("header.pressure", "P1.running", "is a tag without a sensor"),
        ("PT-1:", "tank:", "in use under nodes"),
        ("PT-1:", "P1.running:", "belong to P1"),
        ("sensors:\n  PT-1:", "sensors:\n  - PT-1:", "expected entries by name"),
        ("format: 1\n", "", "format: this is missing"),
    ],
)
def test_one_slip_gives_one_error(tmp_path, old, new, cause):
    found = complaints(write(tmp_path, changed(old, new)))
    assert cause in found[0]
    assert len(found) == 1


@pytest.mark.parametrize(
    ("addition", "cause"),
    [
        ("events: [{set: P1.run, to: false}]", "give a time with at"),
        ("events: [{at: 1 s, set: P1.run}]", "to: this is missing"),
        ("events: [{at: 1 s, set: P1.run, to: 50 %}]", "takes true or false"),
        ("events: [{at: 1 s, set: P1.run, to: true, over: 1 s}]", "changes at once"),
        ("events: [{at: 1 s, set: P1.speed_setpoint, to: 0.9}]", "needs a unit"),
        ("events: [{at: 1 s, set: P1.speed_setpoint, to: 900 %}]", "at most 200 %"),
        ("events: [{at: 1 s, set: P1.run, fault: P1}]", "give one action"),
        ("events: [{at: 1 s, fault: PT-1, kind: stuk}]", "did you mean 'stuck'?"),
        ("events: [{at: 1 s, fault: P1, kind: trip, value: 1 m}]", "takes no value"),
        ("expect: [{after: P1.running, then: P1.running}]", "all three of"),
        ("expect: [{always: \"__import__('os')\"}]", "expect[0].always"),
        ("alarms: {A: {when: header.pressure > 1 bar}}", "alarms.A.when"),
        ("controllers: {C: {type: mine}}", "--controller FILE"),
        (
            "controllers: {C: {type: pid, measurement: header.pressure, outputs: [P1.speed_setpoint], "
            "setpoint: 4 bar, band: 1 bar}}",
            "a controller sees it only through a sensor",
        ),
    ],
)
def test_what_refers_to_the_plant_must_fit_it(tmp_path, addition, cause):
    (found,) = complaints(write(tmp_path, PLANT + addition))
    assert found.startswith("plant.yaml, line 19: ") and cause in found


def test_keywords_take_any_letter_case_and_json_will_do(tmp_path):
    clean = load(write(tmp_path, PLANT))
    loose = changed(
        "format: 1", 'Format: "1"', "nodes", "NODES", "type: pipe", "Type: Pipe", "wave_speed", "Wave speed"
    )
    assert load(write(tmp_path, loose)).network == clean.network
    assert load(write(tmp_path, json.dumps(clean.document), "plant.json")) == clean


def test_a_name_that_looks_like_a_number_or_a_boolean_stays_as_written(tmp_path):
    text = changed("sump", "010", "tank", "1.10", "main:", "no:") + "expect: [always: '\"010\".head > 1 m']"
    network = load(write(tmp_path, text)).network
    assert (network.equipment["P1"].from_, network.equipment["no"].to) == ("010", "1.10")


def test_an_error_can_cross_to_another_process_and_cannot_drive_a_terminal(tmp_path):
    with pytest.raises(ScenarioError) as caught:
        load(write(tmp_path, PLANT + '"\\e[2J": 1'))
    assert "'\\x1b[2J' is not a known key" in str(pickle.loads(pickle.dumps(caught.value)))


def test_the_sample_of_format_1_keeps_its_meaning():
    """Never change the sample to make this pass: users have files like it."""
    scenario = load(SAMPLE)
    pump, main = scenario.network.equipment["P2"], scenario.network.equipment["main"]
    assert (pump.rated_flow, pump.rated_speed, pump.running) == (
        pytest.approx(0.1),
        pytest.approx(50 * math.pi),
        False,
    )
    assert (main.diameter, main.design_pressure) == pytest.approx((0.3048, 980665))
    assert scenario.sensors["PT-1"].range == pytest.approx((-101325, 1e6))
    assert scenario.layout.places["P1"].at == (4, 2)
    simulation = Simulation(scenario)
    simulation.advance(scenario.duration)
    assert [verdict.status for verdict in simulation.verdicts()] == ["passed"] * 3


def places(data, path=()):
    items = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    return [found for key, item in items for found in [(*path, key), *places(item, (*path, key))]]


@pytest.fixture(scope="module")
def document():
    return load(SAMPLE).document


ODD = [
    None,
    True,
    0,
    -1,
    10**25,
    math.nan,
    "",
    "x",
    "0 m",
    "-1 s",
    "1e300 m",
    "P1",
    "a.csv",
    [],
    [[]],
    {},
    {"type": []},
]


@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_scenario_starts_or_is_refused(document, data):
    damaged = parent = copy.deepcopy(document)
    *path, last = data.draw(st.sampled_from(places(document)))
    for key in path:
        parent = parent[key]
    parent[last] = data.draw(st.sampled_from(ODD))
    try:
        assert math.isfinite(Simulation(from_document(damaged)).solver.values.sum())
    except ScenarioError as error:
        assert error.findings and "input should" not in str(error)
