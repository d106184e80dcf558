"""Simulated time: a whole number of ticks, scheduled by SimPy."""

from collections.abc import Callable
from enum import IntEnum

import simpy
from simpy.events import EventPriority

SECOND = 10**9  # ticks


def ticks(seconds: float) -> int:
    return round(seconds * SECOND)


class Turn(IntEnum):
    """The order within one tick. Calls with the same turn come in the order that they were booked."""

    TIMELINE = 0
    SCAN = 1


class Call(simpy.Event):
    """A SimPy event that calls a function, and can be booked again once it has fired.

    A process would keep its place in a generator, which no snapshot could copy.
    """

    def __init__(self, env: simpy.Environment, turn: Turn, function: Callable[[simpy.Event], None]) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        self._priority, self._functions = EventPriority(int(turn)), [function]

    def book(self, tick: int) -> None:
        self.callbacks = self._functions
        self.env.schedule(self, self._priority, tick - self.env.now)
