"""What goes into a running plant, and the answer to it."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from plantsim.control import Origin
from plantsim.simulation.events import Value

MAX_WAITING = 1000
MAX_TEXT = 200  # characters of a target or value that are looked at, logged and journalled


@dataclass(frozen=True)
class Command:
    """A value for a target, as it arrived: `True`, `0`, `"ON"`, `42.5` in the catalog's unit, `"42.5 %"`."""

    target: str
    value: object = True
    origin: Origin = "local"


@dataclass(frozen=True)
class Reply:
    """Whether a command or instruction was accepted, and if not, why."""

    accepted: bool
    reason: str = ""

    def __bool__(self) -> bool:
        return self.accepted


class Queue:
    """Commands from any thread, waiting for the plant's own."""

    def __init__(self) -> None:
        self.waiting: deque[tuple[Command, Future[Reply]]] = deque()

    def put(self, command: Command) -> Future[Reply]:
        reply: Future[Reply] = Future()
        if len(self.waiting) < MAX_WAITING:
            self.waiting.append((command, reply))
        else:
            reply.set_result(Reply(False, f"too many commands: {MAX_WAITING} are waiting already"))
        return reply

    def refuse(self, reason: str) -> None:
        self.serve(lambda command: Reply(False, reason))

    def serve(self, answer: Callable[[Command], Reply]) -> None:
        """Answer those that are waiting now. More may come meanwhile, and must not hold up the plant."""
        for _ in range(len(self.waiting)):
            command, reply = self.waiting.popleft()
            if reply.set_running_or_notify_cancel():
                try:
                    reply.set_result(answer(command))
                except Exception as error:
                    reply.set_result(Reply(False, str(error)))
                    raise


def plain(value: object) -> Value | None:
    """A command's value as the journal can hold it, so that a replay gets the same answer."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return value if len(value) <= MAX_TEXT else f"{value[:MAX_TEXT]}..."
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if isinstance(value, int | float) and abs(value) < 1e300 else None
