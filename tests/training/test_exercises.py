"""The bundled exercises, each played by its good operator and by nobody."""

import pytest

import plantsim
from plantsim.scenario import bundled
from plantsim.training import rehearse

EXERCISES = [name for name in bundled() if name.startswith("exercise-")]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", EXERCISES)
def test_a_good_operator_passes_and_doing_nothing_fails(name, seed):
    scenario = plantsim.load(name, overrides={"seed": seed})
    good, idle = rehearse(scenario), rehearse(scenario, idle=True)
    assert good.passed and [mark.outcome for mark in good.marks] == ["met"] * len(good.marks)
    assert not [event.message for event in good.timeline if event.kind == "refusal"]
    assert idle.over and not idle.passed and idle.score < scenario.exercise.written.pass_mark


@pytest.mark.parametrize("name", EXERCISES)
def test_the_seed_varies_what_happens(name):
    picks = [plantsim.load(name, overrides={"seed": seed}).exercise.events for seed in (0, 1, 0)]
    assert picks[0] == picks[2] != picks[1]


def test_there_are_six_or_more_across_the_plants():
    plants = {frozenset(plantsim.load(name).network.equipment) for name in EXERCISES}
    assert len(EXERCISES) >= 6 and len(plants) >= 5


def together(*targets, to=True):
    return [{"set": target, "to": to} for target in targets]


@pytest.mark.parametrize(
    ("name", "script", "missed"),
    [
        (
            "exercise-planned-stop",
            [
                {"do": together("ZC-401.mode", to="manual") + together("V1.position", to=0)},
                {"wait": "26 s", "do": together("P1.run", to=False)},
            ],
            "Stop it only with the valve shut",
        ),
        (
            "exercise-blackout",
            [{"alarm": "FAL-101", "wait": f"{n} s", "do": together(f"P{n}.run")} for n in range(1, 8)],
            "Run up one motor at a time",
        ),
        (
            "exercise-blackout",
            [{"alarm": "FAL-101", "do": together("P*.run")}],
            "Do not flood the treatment works",
        ),
        (
            "exercise-waterlogged-chamber",
            [{"do": together("LC-101.mode", to="manual") + together("XV-101.position", to="100 %")}],
            "Do not vent a chamber that is short of air",
        ),
        (
            "exercise-nitrogen-leak",
            [
                {
                    "alarm": "PAL-201",
                    "do": together("LC-201.mode", to="manual") + together("XV-201.position", to="100 %"),
                }
            ],
            "Do not answer lost gas with water",
        ),
    ],
)
def test_the_mistake_that_an_exercise_teaches_costs_its_objective(name, script, missed):
    debrief = rehearse(plantsim.load(name, overrides={"exercise.solution": script}))
    assert {mark.title: mark.outcome for mark in debrief.marks}[missed] == "missed"
