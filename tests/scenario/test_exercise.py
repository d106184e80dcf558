import pytest

import plantsim
from plantsim.scenario import ScenarioError

HEAD = "format: 1\nextends: two-stage-closure\nexercise:\n  briefing: Go\n"
SOUND = "  objectives: [{title: a, keep: P1.running}]\n"


def load(tmp_path, text, **overrides):
    (tmp_path / "drill.yaml").write_text(HEAD + text)
    return plantsim.load(tmp_path / "drill.yaml", overrides=overrides)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("objectives: [{title: a, keep: P1.runing}]", "did you mean 'P1.running'"),
        ("objectives: [{title: a, keep: P1.running, within: 5 s}]", "give one of"),
        ("objectives: [{title: a, alarm: XA-999, keep: P1.running}]", "is not an alarm"),
        ("objectives: [{title: a, avoid: {set: mains.power}}]", "is not an operator's command target"),
        ("objectives: [{title: a, avoid: {set: P1.run}, while: PT-401 > 3}]", "unit"),
        ("objectives: [{title: a, order: [{set: P1.run}, {set: V1.position, to: 120 %}]}]", "at most 100"),
        ("objectives: [{title: a, keep: P1.running}, {title: a, keep: P1.powered}]", "same title"),
        ("hidden: [{at: 5 s, fault: [P1, V1], kind: trip}]", "is not a fault of V1"),
        ("hidden: [{at: 5 s, fault: PT-401, kind: bias, value: [1 bar, 2 m]}]", "value"),
        ("hidden: [{at: 5 s, latest: 2 s, fault: P1, kind: trip}]", "latest goes with an earlier at"),
        ("hidden: [{at: 5 s, latest: 2 min, fault: P1, kind: trip}]", "the exercise is over by then"),
        ("hidden: [{fault: P1, kind: trip}]", "give a time"),
        (f"hidden: [{{at: 5 s, fault: {['P1'] * 15}, kind: {['trip'] * 15}}}]", "at most 200 variants"),
        ("solution: [{when: main.flow > 0, do: [{set: P1.run, to: true}]}]", "is not a tag"),
        ("solution: [{do: [{set: P1.run}]}]", "give the value for P1.run"),
    ],
)
def test_a_mistake_is_told_with_its_line(tmp_path, entry, cause):
    with pytest.raises(ScenarioError) as caught:
        load(tmp_path, f"  {entry}\n" + ("" if entry.startswith("objectives") else SOUND))
    (finding,) = caught.value.findings
    assert cause in str(finding) and finding.place.line in (3, 4, 5) and "drill.yaml" in str(finding)


def test_the_seed_picks_every_variant_and_times_within_their_range(tmp_path):
    text = (
        SOUND
        + "  hidden: [{at: 5 s, latest: 9 s, fault: [PT-401, PT-402], kind: bias, value: [1 bar, 2 bar]}]\n"
    )
    picks = [load(tmp_path, text, seed=seed).exercise.events[0] for seed in range(16)]
    assert len({(pick["fault"], pick["value"]) for pick in picks}) == 4
    times = {float(pick["at"].removesuffix(" s")) for pick in picks}
    assert len(times) > 8 and min(times) >= 5 and max(times) <= 9
