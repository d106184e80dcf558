"""Plausible ranges for settings, so that a slip of the unit is caught in an engineer's words."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from plantsim import units
from plantsim.settings import Duration, Fraction, Length, Pressure, Volume


def between(si: str, low: str, high: str, what: str) -> AfterValidator:
    """Accepts a number of `si` from `low` to `high`, which are written as in a file."""

    def check(value: float) -> float:
        for bound, sign, word in ((low, -1, "little"), (high, 1, "much")):
            number, unit = bound.split()
            shown = units.from_si(value, unit, si)
            if sign * (shown - float(number)) > 1e-9 * abs(float(number)):
                raise ValueError(f"{shown:g} {unit} is too {word} for {what} ({low} to {high})")
        return value

    return AfterValidator(check)


def given(settings: BaseModel, *fields: str, needed: bool = True) -> str | None:
    """Which of these alternatives has a value. Two are an error, and so is none if one is `needed`."""
    chosen = [field for field in fields if getattr(settings, field) is not None]
    if len(chosen) > 1:
        raise ValueError(f"give only one of {' and '.join(chosen)}")
    if needed and not chosen:
        raise ValueError(f"give one of {', '.join(fields[:-1])} or {fields[-1]}")
    return chosen[0] if chosen else None


Bore = Annotated[Length, between("m", "0.1 mm", "30 m", "a bore")]
Elevation = Annotated[Length, between("m", "-10000 m", "20000 m", "a level")]
Height = Annotated[Length, between("m", "10 mm", "2000 m", "a height")]
Capacity = Annotated[Volume, between("m3", "0.1 L", "1e12 m3", "a volume")]
SetPressure = Annotated[Pressure, between("Pa", "-1 bar", "2000 bar", "a pressure")]
Share = Annotated[Fraction, between("1", "0 %", "100 %", "this share")]
Delay = Annotated[Duration, between("s", "0 s", "30 d", "this time")]
Span = Annotated[Duration, between("s", "0.1 ms", "400 d", "this time")]
Coefficient = Annotated[float, Field(ge=0, le=1e12)]
