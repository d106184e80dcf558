"""From a device's kind to its stages.

These functions exist in the kernel alone, where the compiler makes each a jump table over `devices.LAWS`.
"""

from .records import Plant, Slot, Step


def begin_device(slot: Slot, plant: Plant, step: Step) -> None:
    raise NotImplementedError


def own_flow(slot: Slot, plant: Plant, step: Step) -> None:
    raise NotImplementedError


def end_device(slot: Slot, plant: Plant, step: Step) -> None:
    raise NotImplementedError


STAGES = {begin_device: "begin", own_flow: "flow", end_device: "end"}
