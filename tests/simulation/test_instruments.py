import math

import numpy as np
import pytest
from pytest import approx
from small_plants import line, logged, started


def gauge(*events, seed=0, **settings):
    """The lake's level, 100 m, which the instructor can move at will."""
    sensor = {"measures": "lake.head", "range": ["0 m", "160 m"]} | settings
    return started(line, sensors={"LT": sensor}, events=list(events), seed=seed)


def level(at, to, **more):
    return {"at": f"{at} s", "set": "lake.head", "to": f"{to} m", **more}


def fault(kind, at=1, **more):
    return {"at": f"{at} s", "fault": "LT", "kind": kind, **more}


def shown(simulation, at):
    simulation.advance(at - simulation.time)
    sample = simulation.read("LT")
    return sample.value, sample.quality


def readings(simulation, count):
    return np.array([shown(simulation, simulation.time + 0.1)[0] for _ in range(count)])


def test_a_reading_is_in_its_unit_and_a_value_in_si():
    simulation = started(line, sensors={"PT": {"measures": "inlet.pressure", "unit": "psi"}})
    sample = simulation.read("PT")
    assert (sample.unit, sample.quality) == ("psi", "good")
    assert sample.value == approx(simulation.value("inlet.pressure") / 6894.757)
    assert simulation.read("V1.position")[:2] == (100, "%")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(KeyError, match="did you mean 'LT'"):
        gauge().read("LT1")
    with pytest.raises(KeyError, match=r"did you mean 'inlet\.head'"):
        gauge().value("inlet.haed")


def test_a_sample_holds_for_its_period():
    simulation = gauge(level(0, 110, over="10 s"), period="2 s")
    assert [shown(simulation, at)[0] for at in (1.9, 2, 3.9, 4)] == approx([100, 102, 102, 104])


def test_a_lag_follows_a_ramp_as_the_differential_equation_does():
    simulation = gauge(level(0, 110, over="10 s"), lag="2 s")
    for time in (0.5, 2, 7):
        assert shown(simulation, time)[0] == approx(100 + time - 2 * (1 - math.exp(-time / 2)), abs=1e-9)


def test_noise_is_normal_white_and_of_its_size():
    noise = readings(gauge(noise="0.5 m"), 4000) - 100
    assert abs(noise.mean()) < 0.03 and noise.std() == approx(0.5, rel=0.04)
    assert np.mean(np.abs(noise) > 1) == approx(0.0455, abs=0.01)
    assert abs(np.corrcoef(noise[1:], noise[:-1])[0, 1]) < 0.05


def test_noise_depends_on_the_seed_and_the_name_alone():
    sensor = {"measures": "lake.head", "noise": "0.5 m"}
    alone, among = started(line, sensors={"LT": sensor}), started(line, sensors={"A": sensor, "LT": sensor})
    first = readings(alone, 10)
    assert first.tolist() == readings(among, 10).tolist()
    assert among.read("A").value != among.read("LT").value
    assert not set(first) & set(readings(gauge(noise="0.5 m", seed=1), 10))


@pytest.mark.parametrize("period", ["0.1 s", "1 s"])
def test_a_peak_between_two_samples_is_captured_once(period):
    simulation = gauge(level(0.32, 130), level(0.35, 100), period=period)
    simulation.advance(1)
    assert simulation.frame().tags["LT"] == (100, "m", "good", 100, 130)
    simulation.advance(1)
    assert simulation.frame().tags["LT"].max == 100


def test_a_peak_between_two_scans_raises_an_alarm():
    simulation = started(
        line,
        sensors={"LT": {"measures": "lake.head"}},
        alarms={"LAH": {"when": "LT > 120 m", "message": "High"}},
        events=[level(0.32, 130), level(0.35, 100)],
    )
    simulation.advance(1)
    assert logged(simulation, "alarm") == [(0.4, "High"), (0.5, "Returned, not acknowledged: High")]


def test_out_of_range_it_saturates_at_3_8_and_20_5_milliamps():
    simulation = gauge(level(1, 163), level(2, 300), level(3, -5), level(4, 100))
    expected = [(163, "good"), (165, "uncertain"), (-2, "uncertain"), (100, "good")]
    assert [shown(simulation, at) for at in (1.5, 2.5, 3.5, 4.5)] == expected


@pytest.mark.parametrize(
    ("broken", "expected"),
    [
        (fault("stuck"), (100, "good")),
        (fault("stuck", value="55 m"), (55, "good")),
        (fault("stuck", value=0), (0, "good")),
        (fault("bias"), (120 + 16, "good")),
        (fault("bias", value="-3 m"), (117, "good")),
        (fault("drift", value="30 m"), (120 + 30 * 2 / 60, "good")),
        (fault("drift", value="-1 m", over="0.5 s"), (116, "good")),
        (fault("dropout"), (100, "bad")),
        (fault("fail_high"), (175, "bad")),
        (fault("fail_low"), (-5, "bad")),
    ],
    ids=str,
)
def test_a_fault_shows_until_it_is_cleared(broken, expected):
    simulation = gauge(broken, level(2, 120), {"at": "4 s", "clear": "LT"})
    assert shown(simulation, 0.9) == (100, "good")
    assert shown(simulation, 3) == expected
    assert simulation.value("lake.head") == 120
    assert shown(simulation, 4) == (120, "good")


def test_a_noise_fault_adds_to_the_instruments_own():
    simulation = gauge(fault("noise", at=0, value="0.4 m"), noise="0.3 m")
    assert readings(simulation, 2000).std() == approx(0.5, rel=0.05)


def test_spikes_come_about_every_ten_seconds():
    simulation = gauge(fault("spikes", at=0, value="-20 m"))
    values = readings(simulation, 5000)
    assert set(values) == {80, 100}
    assert 30 <= np.sum(values == 80) <= 70
    simulation.instruct({"clear": "LT"})
    assert set(readings(simulation, 500)) == {100}


def test_faults_combine_and_clear_one_by_one():
    simulation = gauge(
        fault("bias", value="5 m"),
        fault("drift", value="1 m", over="1 s"),
        fault("stuck", at=3),
        fault("fail_low", at=5),
        *(
            {"at": f"{7 + i} s", "clear": "LT", "kind": k}
            for i, k in enumerate(["fail_low", "stuck", "drift"])
        ),
    )
    values = [shown(simulation, at)[0] for at in (2, 4, 6, 7, 8, 9)]
    assert values == approx([106, 106.9, -5, 106.9, 112, 105])
    assert [(each.name, each.kind, each.since) for each in simulation.frame().truth.faults] == [
        ("LT", "bias", 1)
    ]
