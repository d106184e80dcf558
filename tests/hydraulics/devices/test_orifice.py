import math

from pytest import approx
from rigs import WEIGHT, G, line


def test_a_sprinkler_gives_its_k_factor():
    rig = line({"S": {"type": "orifice", "kv": 0.06 * 80}}, head=4e5 / WEIGHT, flow=0)
    assert rig.now("S.flow") * 60e3 == approx(80 * math.sqrt(4), rel=1e-4)


def test_a_hose_discharges_at_its_own_elevation_and_admits_nothing():
    hose = {"type": "orifice", "diameter": "40 mm", "loss_coefficient": 1}
    rig = line({"low": hose | {"elevation": "20 m"}, "high": hose | {"elevation": "120 m"}}, flow=0).run(1)
    assert rig.now("low.flow") == approx(math.pi * 0.02**2 * math.sqrt(2 * G * 80), rel=1e-4)
    assert rig.now("high.flow") == 0
