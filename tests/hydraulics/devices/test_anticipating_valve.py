import math

import numpy as np
import pytest
from pytest import approx
from rigs import G, link, plant

TIMES = {"opening_time": "1 s", "hold_time": "2 s", "closing_time": "5 s"}


def bench(**trigger):
    valve = {"type": "anticipating_valve", "at": "end", "cda": "0.001 m2"} | TIMES | trigger
    return plant({"lake": 50, "end": None}, {"V": link("valve", "lake", "end", cda="10 m2"), "SAV": valve})


@pytest.mark.parametrize(
    ("trigger", "cause", "head"),
    [({"supply": "mains"}, ("mains.power", 0), 50), ({"low_pressure": "3 bar"}, ("lake.head", 20.0), 20)],
)
def test_it_opens_holds_and_closes_once_for_each_cause(trigger, cause, head):
    rig = bench(**trigger)
    rig.set(*cause)
    assert rig.run(20)["SAV.position"] == approx(np.interp(rig.times, [0, 1, 3, 8], [0, 1, 1, 0]), abs=0.011)
    assert rig.now("SAV.discharged") == approx(0.001 * math.sqrt(2 * G * head) * 5, rel=1e-3)


def test_it_also_opens_on_high_pressure():
    rig = bench(supply="mains", high_pressure="6 bar")
    for head, position in ((55.0, 0), (70.0, 1), (55.0, 0)):
        rig.set("lake.head", head)
        assert rig.run(6).now("SAV.position") == position
