import numpy as np
import pytest

import plantsim
from plantsim.console.grade_line import MAX_POINTS, GradeLine, usual_way
from plantsim.scenario import from_document

PIPE = {"type": "pipe", "diameter": "500 mm", "wave_speed": "1000 m/s", "friction_factor": 0}
G = 9.80665


def closure(time_step):
    """1,000 m from a lake to a valve that shuts at once. The second pipe is written against the flow."""
    nodes = {"lake": {"type": "reservoir", "head": "200 m"}, "air": {"type": "outlet"}}
    nodes |= {"middle": {"type": "junction", "elevation": "10 m"}, "end": {"type": "junction"}}
    equipment = {
        "first": PIPE | {"from": "lake", "to": "middle", "length": "400 m", "design_pressure": "30 bar"},
        "second": PIPE | {"from": "end", "to": "middle", "length": "600 m", "profile": [["100 m", "-20 m"]]},
        "V": {"type": "valve", "from": "end", "to": "air", "cda": "0.003 m2"},
    }
    document = {"format": 1, "nodes": nodes, "equipment": equipment, "solver": {"time_step": time_step}}
    events = [{"at": "0 s", "set": "V.position", "to": 0, "over": "0 s"}]
    return plantsim.Simulation(
        from_document(document | {"events": events, "fluid": {"density": "1000 kg/m3"}})
    )


@pytest.mark.parametrize("time_step", ["0.01 s", "0.0005 s"])
def test_joukowskys_wave_travels_up_the_line_at_the_wave_speed(time_step):
    simulation = closure(time_step)
    rise = 1000 / G * 0.003 * (2 * G * 200) ** 0.5 / (np.pi * 0.25**2)
    line = GradeLine(simulation.solver, usual_way(simulation.scenario.network, ()))
    profile = line.profile()
    assert [node["name"] for node in profile["nodes"]] == ["lake", "middle", "end", "air"]
    distance = np.array(profile["distance"][:-1])
    assert len(distance) < MAX_POINTS
    for front in (700, 400, 100):
        simulation.advance(0.3)
        head = np.array(line.read()["head"][:-1])
        assert head[distance < front - 25] == pytest.approx(200, abs=0.1)
        assert head[distance > front + 25] == pytest.approx(200 + rise, abs=0.1)
    simulation.advance(3)
    heads = line.read()
    assert (heads["lowest"][-3], heads["highest"][-3]) == pytest.approx((200 - rise, 200 + rise), abs=0.1)


def test_the_vapour_and_design_lines_follow_the_pipe():
    profile = GradeLine(closure("0.01 s").solver, ("lake", "end")).profile()
    at = {
        name: dict(zip(profile["distance"], profile[name], strict=True))
        for name in ("elevation", "vapour", "design")
    }
    assert at["elevation"][900] == -20
    assert at["vapour"][900] == pytest.approx(-20 + (2339 - 101325) / 1000 / G, abs=0.01)
    assert at["design"][200] == pytest.approx(5 + 30e5 / 1000 / G, abs=0.01) and np.isnan(at["design"][900])


def test_the_instructor_chooses_the_way_and_is_told_of_a_wrong_node(bench):
    instructor = bench("fire-water-nitrogen").instructor
    assert instructor.get("instructor/profile")["nodes"][-1]["name"] == "east"
    chosen = instructor.get("instructor/profile?stop=south&stop=header")
    assert [(node["name"], node["distance"]) for node in chosen["nodes"]] == [
        ("south", 0),
        ("yard", 200),
        ("header", 245.8),
    ]
    assert len(instructor.get("instructor/heads?stop=south&stop=header")["head"]) == len(chosen["distance"])
    status, text = instructor.request("/api/instructor/profile?stop=suoth&stop=header")
    assert status == 422 and "did you mean 'south'" in text
