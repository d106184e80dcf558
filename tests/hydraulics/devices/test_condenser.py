import math

from pytest import approx
from rigs import WEIGHT, G, link, plant

TUBES = {
    "tubes": 1000,
    "tube_diameter": "20 mm",
    "length": "10 m",
    "wave_speed": "1000 m/s",
    "friction_factor": 0.03,
}
AREA = 1000 * math.pi * 1e-4


def test_the_bundle_loses_what_one_tube_does():
    rig = plant({"in": 13, "out": 10}, {"C": link("condenser", "in", "out", **TUBES)})
    assert rig.now("C.flow") == approx(AREA * math.sqrt(2 * G * 3 / (0.03 * 500)), rel=1e-4)


def test_the_water_boxes_and_tubes_store_what_their_elasticity_gives():
    box = {"volume": "20 m3", "bulk_modulus": "0.2 GPa"}
    equipment = {
        "V": link("valve", "lake", "in", cda="0.01 m2"),
        "C": link("condenser", "in", "out", water_box=box, **TUBES),
    }
    rig = plant({"lake": 10, "in": None, "out": None}, equipment, "0.001 s")
    rig.set("lake.head", 20.0)
    stored = 10 * (2 * 20 * WEIGHT / 0.2e9 + G * AREA * 10 / 1000**2)
    assert rig.run(20).water_balance().supplied == approx(stored, rel=1e-3)
