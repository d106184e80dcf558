"""What goes into a running plant, and the answer to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from plantsim.control import Origin


@dataclass(frozen=True)
class Command:
    """A value for a target, as it arrived: `True`, `0`, `"ON"`, `42.5` in the catalog's unit, `"42.5 %"`."""

    target: str
    value: object = True
    origin: Origin = "local"


@dataclass(frozen=True)
class Instruction:
    """An instructor's event, written as in a scenario. Without `at` or `when` it happens at once."""

    event: Mapping[str, Any]


@dataclass(frozen=True)
class Reply:
    """Whether a command or instruction was accepted, and if not, why."""

    accepted: bool
    reason: str = ""

    def __bool__(self) -> bool:
        return self.accepted
