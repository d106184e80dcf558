"""The event log: what happened, when, and who may know."""

from dataclasses import dataclass
from typing import Literal

from plantsim.control import Origin

Value = float | bool | str
Kind = Literal["command", "refusal", "change", "alarm", "fault", "clear", "alert", "expectation", "restore"]


@dataclass(frozen=True, slots=True)
class Event:
    """One line of the log. What `name` and `value` hold depends on `kind`:

    command, refusal   the target, and the value in the catalog's unit
    change             a boolean or state tag, and its new value
    alarm              the alarm, and its new state
    fault, clear       the sensor or equipment, and the kind of fault
    alert              the pipe, node or equipment, and what the solver found (`separation`, `emptied`...)
    expectation        the expectation, and `failed`
    restore            nothing: the plant went back to a snapshot of this time
    """

    time: float
    kind: Kind
    name: str
    message: str
    value: Value | None = None
    origin: Origin | None = None

    @property
    def hidden(self) -> bool:
        """Whether only the instructor may see it. An operator has the instruments and nothing else."""
        return self.origin == "instructor" or self.kind in ("alert", "expectation")
