"""The short form of benchmarks/soak.py."""

import gc
import sys

import pytest

import plantsim
from benchmarks.soak import BrokenInvariantError, Soak
from plantsim.simulation import simulation
from plantsim.simulation.replay import Replay


def blocks():
    gc.collect()
    return sys.getallocatedblocks()


def test_an_hour_of_faults_and_commands_breaks_no_invariant_and_leaks_no_memory(monkeypatch):
    monkeypatch.setattr(simulation, "LOG_LENGTH", 100)
    soak = Soak(plantsim.load("intake-station"), seed=1, pause=3)
    soak.run_to(1200)
    before = blocks()
    soak.run_to(3600)
    assert soak.actions > 1000 and soak.backtracks > 10
    assert blocks() - before < 400, "one block for each action would be 800"


def test_a_soak_replays_bit_for_bit(tmp_path):
    soak = Soak(plantsim.load("fire-water-nitrogen"), seed=2, pause=2, out=tmp_path)
    soak.run_to(300)
    replay = Replay(tmp_path)
    replay.play()
    assert soak.backtracks and replay.checks >= 5 and replay.differs_at is None


def test_the_soak_notices_water_that_goes_missing(monkeypatch):
    soak = Soak(plantsim.load("intake-station"), seed=1, pause=3)
    balance = soak.simulation.solver.water_balance
    monkeypatch.setattr(soak.simulation.solver, "water_balance", lambda: balance()._replace(taken=0.01))
    with pytest.raises(BrokenInvariantError, match="water is not accounted for"):
        soak.run_to(1)
