"""Quantities in and out of SI.

A kind of quantity is named by its SI unit: "m", "m3/s", "Pa" (gauge), "rad/s", "1" (a fraction).
"""

import functools
import math
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pint

GRAVITY = 9.80665  # m/s2
ATMOSPHERE = 101325.0  # Pa

# A short list loads in milliseconds, and keeps pint's many other units from matching a typing error.
_DEFINITIONS = """
k- = 1e3
M- = 1e6
G- = 1e9
m = [length] = metre = meter
km = 1000 m
cm = m / 100
mm = m / 1000
um = m / 1e6
ft = 0.3048 m = feet
inch = ft / 12 = in
s = [time] = sec = second
ms = s / 1000
min = 60 s = minute
h = 60 min = hr = hour
d = 24 h = day
kg = [mass]
lb = 0.45359237 kg
rad = [angle]
rpm = 0.10471975511965977 rad / s
Nm3 = [gas]
L = m ** 3 / 1000 = l = litre = liter
gal = 3.785411784 L
gpm = gal / min
cfs = ft ** 3 / s
N = kg * m / s ** 2
kgf = 9.80665 N
lbf = 0.45359237 kgf
Pa = N / m ** 2
bar = 1e5 Pa
mbar = 100 Pa
psi = lbf / inch ** 2
W = N * m / s
hp = 550 ft * lbf / s
percent = 0.01
deg = 1 / 90
K = [temperature]
"""
_ABSOLUTE = {"bara": "bar", "psia": "psi", "kPaa": "kPa"}
_GAUGE = {"barg": "bar", "psig": "psi", "kPag": "kPa"}
_TEMPERATURES = {"degC": (1.0, 273.15), "degF": (5 / 9, 459.67 * 5 / 9)}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_FACTOR = re.compile(r"\s*([*/]?)\s*(Nm3|[A-Za-z]+|%|1)\^?([1-4]?)\s*")


class UnitError(ValueError):
    """A quantity or unit that cannot be read, or is of the wrong kind."""


@functools.cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(None)
    registry.load_definitions(_DEFINITIONS.strip().splitlines())
    return registry


def _measure(unit: str) -> Any:
    """The unit as a pint quantity. Only products and quotients of known names get as far as pint."""
    registry = _registry()
    result, end = registry.Quantity(1.0), 0
    while end < len(unit):
        match = _FACTOR.match(unit, end)
        if not match:
            raise UnitError(f"'{unit}' is not a unit")
        operator, name, power = match.groups()
        end = match.end()
        if name != "1":
            name = "percent" if name == "%" else name
            if not registry.parse_unit_name(name):
                raise UnitError(f"'{name}' is not a known unit")
            result *= registry.Quantity(1.0, name) ** (int(power or 1) * (-1 if operator == "/" else 1))
    return result.to_root_units()


@functools.lru_cache(maxsize=1024)
def scale(unit: str, si: str, *, absolute: bool = False) -> tuple[float, float]:
    """The (factor, offset) with SI value = value * factor + offset.

    A pressure comes out as gauge, or with `absolute` as absolute, and one that does not say which it is
    (`bar`, unlike `bara` and `barg`) is taken to be that already.
    """
    if unit in _TEMPERATURES and si == "K":
        return _TEMPERATURES[unit]
    offset = 0.0
    if unit in _ABSOLUTE and not absolute:
        offset = -ATMOSPHERE
    elif unit in _GAUGE and absolute:
        offset = ATMOSPHERE
    given, wanted = _measure((_ABSOLUTE | _GAUGE).get(unit, unit)), _measure(si)
    if given.dimensionality != wanted.dimensionality:
        raise UnitError(f"'{unit}' cannot be converted to {'%' if si == '1' else si}")
    return float(given.magnitude / wanted.magnitude), offset


def parse(text: object, si: str, *, absolute: bool = False, difference: bool = False) -> float:
    """Read a quantity such as "500 mm" as a number of `si`. Only zero may go without a unit."""
    match = None if isinstance(text, bool) else _QUANTITY.fullmatch(str(text))
    shown = "%" if si == "1" else si
    if not match or not math.isfinite(value := float(match[1])):
        raise UnitError(f"expected a number and a unit, such as '1.5 {shown}', not '{text}'")
    if not match[2]:
        if value != 0:
            raise UnitError(f"{match[1]} needs a unit, such as '{match[1]} {shown}'")
        return 0.0
    factor, offset = scale(match[2], si, absolute=absolute)
    return value * factor + (0.0 if difference else offset)


def to_si(value: float, unit: str, si: str) -> float:
    """A number of `unit` as a number of `si`."""
    factor, offset = scale(unit, si)
    return value * factor + offset


def from_si(value: float, unit: str, si: str) -> float:
    """A number of `si` as a number of `unit`."""
    factor, offset = scale(unit, si)
    return (value - offset) / factor
