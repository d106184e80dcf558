from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantsim.studies.sweeps import StudyError
from plantsim.studies.sweeps.values import Distribution, amount, read_range, read_values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2, 5 s", ["1 s", "2 s", "5 s"]),
        ("500 mm,1 m", ["500 mm", "1 m"]),
        ("1,2,3.5", [1, 2, 3.5]),
        ("gate, butterfly, null, TRUE", ["gate", "butterfly", None, True]),
        ("0.1..0.3 by 0.1", [0.1, 0.2, 0.3]),
        ("500 mm .. 1 m by 250 mm", ["500 mm", "750 mm", "1000 mm"]),
        ("0.3 .. -0.1 m by 0.1", ["0.3 m", "0.2 m", "0.1 m", "0 m", "-0.1 m"]),
        ("1, 2 .. 4 by 2, 10 .. 25 % by 10", ["1 %", "2 %", "4 %", "10 %", "20 %"]),
        ("1, 2 .. 3 by 1 s", ["1 s", "2 s", "3 s"]),
        ("0 .. 10", list(range(11))),
        ("../a.csv, b.csv", ["../a.csv", "b.csv"]),
        (np.array([1.5, 2]), [1.5, 2]),
    ],
)
def test_lists_and_ranges(text, values):
    assert read_values(text) == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,650 mm", "thousands or decimals"),
        ("1 m, , 2 m", "missing"),
        ("1 m .. 2 s", "do not match"),
        ("1 .. big", "expected a number"),
        ("1 .. 2 by 0", "from 2 to"),
        ("0 .. 1e9 by 1", "from 2 to"),
        ("gauss(1, 2)", "not a distribution"),
        ("uniform(2 m, 1 m)", "rising order"),
        ("normal(1 m)", "mean, deviation"),
        ("lognormal(0, 1)", "above zero"),
        ([], "no values"),
    ],
)
def test_slips(text, cause):
    with pytest.raises(StudyError, match=cause):
        read_values(text)


@pytest.mark.parametrize(
    ("text", "mean", "deviation"),
    [
        ("uniform(2, 8 m)", 5, 3**0.5),
        ("normal(5000 mm, 1 m)", 5, 1),
        ("lognormal(5 m, 2 m)", 5, 2),
        ("triangular(2, 5, 8 m)", 5, 1.5**0.5),
    ],
)
def test_distributions_have_their_moments(text, mean, deviation):
    numbers, units = zip(*map(amount, read_values(text).sample("field", 1, 4000)), strict=True)
    assert set(units) == {"m"}
    assert (np.mean(numbers), np.std(numbers)) == pytest.approx((mean, deviation), rel=0.05)


def test_draws_depend_on_seed_and_field_alone():
    sample = read_values("normal(0, 1)").sample
    assert sample("a", 1, 9)[:4] == sample("a", 1, 4)
    assert sample("a", 2, 4) != sample("a", 1, 4) != sample("b", 1, 4)


PIECES = [
    "1",
    "0",
    "-2.5",
    "1e308",
    "..",
    ".",
    ",",
    " ",
    " by ",
    "m",
    "bar",
    "%",
    "x",
    "lognormal(",
    "uniform(",
    ")",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_values_or_a_refusal(text):
    with suppress(StudyError):
        values = read_values(text)
        assert values.sample("a", 0, 2) if isinstance(values, Distribution) else values
    with suppress(StudyError):
        first, last, _ = read_range(text)
        assert first != last
