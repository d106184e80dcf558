"""Tests of outside logic, as a control engineer would keep them. Run them with `pytest examples`."""

import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def drive(plant, script):
    command = [sys.executable, HERE / script, "--port", str(plant.port), "--topic", plant.topic]
    subprocess.run(command, check=True, timeout=120)


def test_the_level_sequence_meets_the_expectations(live_plant):
    plant = live_plant(HERE / "level-bench.yaml", lockstep=True)
    drive(plant, "level_sequence.py")
    plant.assert_expectations()


def test_the_bench_catches_the_planted_bug(live_plant):
    plant = live_plant(HERE / "level-bench.yaml", lockstep=True)
    drive(plant, "level_sequence_with_bug.py")
    with pytest.raises(AssertionError, match="No air is vented in a surge: failed at"):
        plant.assert_expectations()
