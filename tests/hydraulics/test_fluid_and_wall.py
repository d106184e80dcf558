"""Water's properties and the wave speeds that follow from a wall."""

import math

import pytest
from pytest import approx
from rigs import Rig, pipe

from plantsim.hydraulics import Fluid

FOOT = 0.3048


@pytest.mark.parametrize(
    ("celsius", "density", "vapour", "viscosity"),
    [(15, 999.10, 1706, 1.139e-6), (65, 980.55, 25042, 0.4415e-6)],
)
def test_water_between_the_tables_rows_has_the_steam_tables_values(celsius, density, vapour, viscosity):
    water = Fluid(temperature=f"{celsius} degC").properties
    assert water.density == approx(density, rel=2e-4)
    assert (water.vapour_pressure, water.viscosity) == approx((vapour, viscosity), rel=0.01)


def test_sea_water_is_heavier_and_stiffer():
    sea = Fluid(type="sea_water").properties
    assert (sea.density, math.sqrt(sea.bulk_modulus / sea.density)) == approx((1024.8, 1521.5), rel=1e-3)


def speed(wall, diameter="40 in"):
    """In Hong's water."""
    nodes = {"lake": {"type": "reservoir", "head": "9 m"}, "end": {"type": "junction"}}
    fluid = {"density": "62.4 lb/ft3", "bulk_modulus": "300000 psi"}
    main = pipe("lake", "end", diameter=diameter, wave_speed=None, wall=wall)
    return Rig({"fluid": fluid, "nodes": nodes, "equipment": {"main": main}}).grids["main"].wave_speed


STEEL = {"thickness": "0.25 in", "youngs_modulus": "30e6 psi"}
ROCK = {"rock_modulus": f"{200e6 / 144} psi"}


def test_hongs_steel_pipe_and_tunnel():
    assert speed(STEEL) == approx(3020 * FOOT, rel=0.005)
    assert speed(ROCK) == approx(4280 * FOOT, rel=0.005)


@pytest.mark.parametrize(
    ("anchoring", "restraint"), [("upstream", 0.95), ("throughout", 0.91), ("joints", 0.85)]
)
def test_the_three_anchorings(anchoring, restraint):
    unconfined = math.sqrt(300_000 * 144 * 32.174 / 62.4) * FOOT
    assert speed(STEEL | {"anchoring": anchoring}) == approx(
        unconfined / math.sqrt(1 + 1.6 * restraint), rel=1e-4
    )


def test_a_liner_stiffens_a_tunnel_and_steel_stiffens_concrete():
    assert speed(STEEL) < speed(ROCK) < speed(ROCK | STEEL) < 4722 * FOOT
    concrete = {"material": "concrete", "thickness": "100 mm", "reinforcement": "3 mm"}
    assert speed(concrete) == approx(speed({"thickness": f"{3 + 100 * 25 / 207} mm"}))
