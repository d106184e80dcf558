"""The choice of time step, and the fit of each pipe to it."""

import numpy as np
import pytest
from pytest import approx
from rigs import IMPEDANCE, Rig, pipe, plant

from plantsim.hydraulics import NetworkError

NODES = {"lake": 100, "end": {"demand": "0.1 m3/s"}}


@pytest.mark.parametrize(
    ("length", "treatment", "reaches"),
    [(1000, "exact", 10), (1005, "adjusted", 10), (1050, "interpolated", 10), (40, "rigid", 0)],
)
def test_each_pipe_says_how_it_was_fitted(length, treatment, reaches):
    grid = plant(NODES, {"main": pipe("lake", "end", length=f"{length} m")}, "0.1 s").grids["main"]
    assert (grid.treatment, grid.reaches) == (treatment, reaches)
    assert grid.used_wave_speed == approx(1005 if treatment == "adjusted" else 1000)


def test_an_interpolated_pipe_keeps_its_true_rise_and_period():
    rig = plant(NODES, {"main": pipe("lake", "end", length="1050 m")}, "0.1 s")
    rig.set("end.demand", 0.0)
    heads = rig.run(45)["end.head"]
    assert heads.max() - 100 == approx(IMPEDANCE * 0.1, rel=1e-4)
    rises = rig.times[1:][(heads[:-1] < 100) & (heads[1:] >= 100)]
    assert np.diff(rises).mean() == approx(4.2, abs=0.012)


def five_kilometres(step):
    nodes = NODES | {"a": None, "b": None}
    spool = pipe("a", "b", length="0.5 m")
    equipment = {
        "up": pipe("lake", "a", length="2500 m"),
        "spool": spool,
        "down": pipe("b", "end", length="2500 m"),
    }
    rig = plant(nodes, equipment, step)
    rig.set("end.demand", 0.0, over=1.0)
    return rig.run(25)


def test_half_a_metre_of_pipe_neither_sets_the_step_nor_changes_the_answer():
    chosen, resolved = five_kilometres(None), five_kilometres("0.5 ms")
    assert chosen.time_step == 0.02
    assert (chosen.grids["spool"].treatment, resolved.grids["spool"].treatment) == ("rigid", "exact")
    assert chosen["end.head"] == approx(resolved["end.head"][::40], abs=0.3)


@pytest.mark.parametrize("length", [3, 47, 333, 20_000])
def test_a_chosen_step_divides_a_scan_and_resolves_the_pipe(length):
    rig = plant(NODES, {"main": pipe("lake", "end", length=f"{length} m")}, None)
    assert 0.1 / rig.time_step == approx(round(0.1 / rig.time_step))
    assert rig.grids["main"].reaches >= 20


def test_a_grid_that_would_fill_the_memory_is_refused():
    nodes = {"lake": {"type": "reservoir", "head": "10 m"}, "end": {"type": "junction"}}
    with pytest.raises(NetworkError, match="needs 1,000,000,000 grid points"):
        Rig(
            {
                "nodes": nodes,
                "equipment": {"main": pipe("lake", "end", length="1000 km")},
                "solver": {"time_step": "0.001 ms"},
            }
        )
