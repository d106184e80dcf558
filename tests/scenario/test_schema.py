import json
import subprocess
import sys

import pytest
from command_line import plantsim
from jsonschema import Draft202012Validator
from scenario.reference import ROOT, generated

from plantsim.control import registry
from plantsim.scenario import bundled

SHIPPED = ROOT / "plantsim/scenario/schema.json"
PIPE = {"type": "pipe", "from": 1, "to": "b", "length": "1 m", "diameter": "1 m"}


@pytest.fixture(autouse=True)
def no_loaded_controllers(monkeypatch):
    monkeypatch.setattr(registry, "_loaded", {})


def test_the_reference_and_the_shipped_schema_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run `python tests/scenario/reference.py`"


def test_an_outside_validator_accepts_every_bundled_scenario():
    files = [*bundled().values(), ROOT / "plantsim/scenario/starter.yaml"]
    command = [sys.executable, "-m", "check_jsonschema", "--schemafile", SHIPPED, *files]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("document", "valid"),
    [
        ({"equipment": {"p": PIPE}}, True),
        ({"equipment": {"p": PIPE | {"lenght": "1 m"}}}, False),
        ({"equipment": {"p": PIPE | {"length": 5}}}, False),
        ({"equipment": {"p": PIPE | {"type": "pype"}}}, False),
        ({"equipment": {"p": {"type": "pipe"}}}, False),
        ({"equipment": {"p": {"length": "2 m"}}}, False),
        ({"extends": "x", "equipment": {"p": {"length": "2 m"}, "q": None}, "sensors": {"s": None}}, True),
        ({"controllers": {"c": {"type": "pid", "gain": 2}}}, False),
        ({"solver": {"cavitation": "steam"}}, False),
        ({"format": 2}, False),
    ],
)
def test_the_schema_marks_slips_and_allows_partial_entries_in_an_extension(document, valid):
    validator = Draft202012Validator(json.loads(SHIPPED.read_text(encoding="utf-8")))
    assert validator.is_valid({"format": 1, "nodes": {}} | document) == valid


def test_the_command_includes_a_users_controller(tmp_path):
    source = tmp_path / "mine.py"
    source.write_text(
        "from plantsim.control import Controller\nclass TankFill(Controller):\n    depth: int = 2\n"
    )
    plantsim("schema", "--controller", source, "--out", tmp_path / "schema.json")
    schema = json.loads((tmp_path / "schema.json").read_text(encoding="utf-8"))
    Draft202012Validator.check_schema(schema)
    assert schema["$defs"]["TankFill"]["properties"]["depth"]["default"] == 2
