"""The loop that couples the solver with instruments, controllers and alarms, and what comes out of it."""

from plantsim.control import Origin
from plantsim.control.annunciator import AlarmStatus
from plantsim.simulation.catalog import Catalog, Tag, Target
from plantsim.simulation.commands import Command, Instruction, Reply
from plantsim.simulation.events import Event, Value
from plantsim.simulation.frames import ActiveFault, Frame, Sample, Truth, Usage
from plantsim.simulation.results import Envelope, Extreme, Results, Verdict
from plantsim.simulation.simulation import Observer, Simulation, run
from plantsim.simulation.snapshot import Snapshot, SnapshotError

__all__ = [
    "ActiveFault",
    "AlarmStatus",
    "Catalog",
    "Command",
    "Envelope",
    "Event",
    "Extreme",
    "Frame",
    "Instruction",
    "Observer",
    "Origin",
    "Reply",
    "Results",
    "Sample",
    "Simulation",
    "Snapshot",
    "SnapshotError",
    "Tag",
    "Target",
    "Truth",
    "Usage",
    "Value",
    "Verdict",
    "run",
]
