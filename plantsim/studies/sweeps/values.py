"""The values that a field is to take: lists, ranges and distributions, as they are written."""

import json
import math
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plantsim import units
from plantsim.studies.sweeps.errors import StudyError

MAX_CASES = 100_000
FACTOR = "x"  # the unit of a multiple of the scenario's own value
_DEFAULT_STEPS = 10
_AMOUNT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\s\d.,].*|1/.*)?")
_RANGE = re.compile(r"(.*?)\.\.(.*?)(?:\sby\s(.*))?")
_CALL = re.compile(r"(\w+)\s*\((.*)\)")


class Amount(NamedTuple):
    """A number and its unit, which may be empty."""

    number: float
    unit: str

    def written(self, digits: int = 10) -> str | float:
        """As a scenario file would hold it."""
        rounded = float(f"{self.number:.{digits}g}") + 0.0
        if self.unit:
            return f"{rounded:.12g} {self.unit}"
        return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


def amount(value: object) -> Amount | None:
    """A value's number and unit, if it has a number."""
    match = _AMOUNT.fullmatch(str(value).strip().replace("−", "-"))
    return Amount(float(match[1]), match[2] or "") if match and math.isfinite(float(match[1])) else None


def alike(values: Sequence[object]) -> tuple[list[float], str]:
    """The numbers in one unit, the last that is given. A number without a unit takes that one."""
    amounts = []
    for value in values:
        if not (found := amount(value)):
            raise StudyError(f"expected a number with its unit, not '{str(value).strip()}'")
        amounts.append(found)
    unit = next((each.unit for each in reversed(amounts) if each.unit), "")
    try:
        return [n * (1.0 if own in ("", unit) else units.scale(own, unit)[0]) for n, own in amounts], unit
    except units.UnitError:
        raise StudyError(
            f"the units of {' and '.join(str(v).strip() for v in values)} do not match"
        ) from None


@dataclass(frozen=True)
class Distribution:
    """Random values of a field."""

    draw: Callable[[np.random.Generator, int], np.ndarray]
    unit: str

    def sample(self, field: str, seed: int, count: int) -> list[object]:
        """Each field has its own stream, so more samples or another field leave the earlier values alone."""
        generator = np.random.default_rng([seed, zlib.crc32(field.encode())])
        return [Amount(each, self.unit).written(5) for each in self.draw(generator, count).tolist()]


def read_values(given: object) -> list[object] | Distribution:
    """A list as it is; or text such as `1, 2, 5 s`, `10 .. 30 s by 5` or `normal(2 m, 0.1 m)`."""
    if isinstance(given, np.ndarray | range):
        given = np.asarray(given).tolist()
    if isinstance(given, str) and (call := _CALL.fullmatch(given.strip())):
        return _distribution(call[1].lower(), _items(call[2]))
    if isinstance(given, str):
        values = [value for item in _with_units(_items(given)) for value in _expand(item)]
    else:
        values = list(given) if isinstance(given, list | tuple) else [given]
    if not values:
        raise StudyError("there are no values")
    return values


def read_range(given: object) -> tuple[float, float, str]:
    """The two ends of `10 .. 30 s`, or of a pair, and their unit."""
    match = _RANGE.fullmatch(given) if isinstance(given, str) else None
    ends = match.groups()[:2] if match and not match[3] else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise StudyError(f"expected a range with no step, such as '10 .. 30 s', not '{given}'")
    (first, last), unit = alike(ends)
    if first == last:
        raise StudyError("the two ends of the range are the same")
    return first, last, unit


def single(text: str) -> object:
    """One value from the command line: a number, true, false or null as in a file, or else text."""
    if text.strip().lower() in ("true", "false", "null"):
        return json.loads(text.lower())
    found = amount(text)
    return found.written(17) if found and not found.unit else text.strip()


def _items(text: str) -> list[str]:
    items = [item.strip() for item in text.split(",")]
    if "" in items:
        raise StudyError("a value is missing")
    if re.search(r"\d,\d", text) and any((found := amount(item)) and found.unit for item in items):
        raise StudyError(
            "a comma between digits could mark thousands or decimals: write numbers with a point, "
            "and a space after each comma between values"
        )
    return items


def _with_units(items: list[str]) -> list[str]:
    """In `1, 2, 5 s`, the last unit serves the bare numbers too."""
    parts = filter(None, map(amount, re.split(r"\.\.|\sby\s", items[-1])))
    unit = next((part.unit for part in parts if part.unit), "")
    bare = re.compile(r"[-+.\deE\s]+(\sby\s.*)?")
    return [
        re.sub(r"(?=\sby\s)|$", f" {unit}", item, count=1) if unit and bare.fullmatch(item) else item
        for item in items
    ]


def _expand(item: str) -> list[object]:
    match = _RANGE.fullmatch(item)
    if not match or not amount(match[1]):
        return [single(item)]
    (first, last, *step), unit = alike([part for part in match.groups() if part is not None])
    size = abs(step[0]) if step else abs(last - first) / _DEFAULT_STEPS
    if not size or abs(last - first) / size >= MAX_CASES:
        raise StudyError(f"'{item}' must have from 2 to {MAX_CASES:,} values: check its ends and its step")
    steps = np.arange(math.floor(abs(last - first) / size + 1e-9) + 1) * math.copysign(size, last - first)
    return [
        Amount(0.0 if abs(value) < 1e-9 * size else value, unit).written()
        for value in (first + steps).tolist()
    ]


def _distribution(name: str, arguments: list[str]) -> Distribution:
    forms = {
        "uniform": "low, high",
        "normal": "mean, deviation",
        "lognormal": "mean, deviation",
        "triangular": "low, likeliest, high",
    }
    if name not in forms:
        raise StudyError(f"'{name}' is not a distribution; choose from {', '.join(forms)}")
    numbers, unit = alike(arguments)
    sound = {
        "normal": numbers[-1] > 0,
        "lognormal": min(numbers) > 0,
    }.get(name, numbers == sorted(numbers) and numbers[0] < numbers[-1])
    if len(numbers) != forms[name].count(",") + 1 or not sound:
        rule = {"normal": "the deviation above zero", "lognormal": "both above zero"}.get(
            name, "in rising order"
        )
        raise StudyError(f"write {name}({forms[name]}), {rule}")
    if name == "lognormal":  # numpy takes the mean and deviation of the logarithm
        variance = math.log1p((numbers[1] / numbers[0]) ** 2)
        numbers = [math.log(numbers[0]) - variance / 2, math.sqrt(variance)]
    return Distribution(lambda generator, count: getattr(generator, name)(*numbers, count), unit)
