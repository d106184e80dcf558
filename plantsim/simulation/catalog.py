"""What a plant shows and what it can be told."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Tag:
    """Something that a control system sees. `low`, `high` and `deadband` are in `unit`."""

    name: str
    kind: Literal["analogue", "boolean", "state"]
    source: Literal["sensor", "feedback", "controller"]
    description: str = ""
    unit: str = ""
    si: str = ""
    low: float | None = None
    high: float | None = None
    deadband: float = 0.0
    states: tuple[str, ...] = ()


@dataclass(frozen=True)
class Target:
    """Something that takes commands. `low` and `high` are in `unit`, and so is a bare number."""

    name: str
    kind: Literal["analogue", "boolean", "choice", "button"]
    description: str = ""
    unit: str = ""
    si: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    instructor: bool = False


@dataclass(frozen=True)
class Catalog:
    """Every tag and command target, by name."""

    tags: Mapping[str, Tag]
    targets: Mapping[str, Target]
