"""A safety or relief valve."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from plantsim.settings import Fraction

from ..branch import ROOT_2G, resist, throttle
from ..device import DISCHARGE, Fault, Fitting, Law, Signal
from ..fluid import Properties
from ..limits import SetPressure, Share, Span, between
from ..memory import Record, compiled
from ..openings import Sized
from ..records import Branch, Plant, Step
from ..site import Site


class Model(Record):
    area: float
    elevation: float
    set_head: float  # above its elevation
    band: float  # from there to fully open
    blowdown: float
    lag: float


class State(Record):
    branch: Branch
    position: float
    stuck: float


@compiled
def begin(model: Model, state: State, plant: Plant, step: Step) -> None:
    branch = state.branch
    head = branch.drop - model.elevation
    if step.dt == 0:
        # The opening is linear in the head. The root in the orifice law is taken from the last pass.
        wide_open = model.area * ROOT_2G * math.sqrt(max(head, model.set_head))
        resist(branch, 0.0, 0.0, model.band / wide_open)
        branch.offset, branch.low, branch.high = model.elevation + model.set_head, 0.0, wide_open
        return
    opening = (head - model.set_head) / model.band
    # It opens along one line and closes along a lower one. It aims just past the seat, so as to reach it.
    aim = min(max(min(max(state.position, opening), opening + model.blowdown / model.band), -0.05), 1.0)
    if not state.stuck:
        state.position = max(aim + (state.position - aim) * math.exp(-step.dt / model.lag), 0.0)
    branch.offset = model.elevation
    throttle(branch, model.area * state.position, 0.0)


@compiled
def end(model: Model, state: State, plant: Plant, step: Step) -> None:
    if step.dt == 0:
        head = max(state.branch.drop - model.elevation, model.set_head)
        wide_open = model.area * ROOT_2G * math.sqrt(head)
        state.position = min(state.branch.flow / wide_open, 1.0)
        step.unsettled = max(step.unsettled, head * abs(state.branch.high / wide_open - 1))


LAW = Law(Model, State, begin=begin, end=end)


class ReliefValve(Sized, Fitting):
    """Opens to the atmosphere above a set pressure, after a lag."""

    type: Literal["relief_valve"]
    set_pressure: Annotated[SetPressure, Field(gt=0)]
    overpressure: Annotated[Fraction, between("1", "1 %", "100 %", "an overpressure")] = 0.1
    """It is fully open this far above the set pressure."""
    blowdown: Share = 0.05
    """It reseats this far below the set pressure."""
    lag: Span = 0.1
    """The time constant with which the disc follows the pressure."""

    signals: ClassVar = DISCHARGE | {"position": Signal("1", "How far it is open")}
    faults: ClassVar = {"stuck": Fault("It does not move")}

    def time_scale(self, fluid: Properties) -> float:
        return 4 * self.lag

    def install(self, site: Site) -> State:
        model, state = site.attach(LAW, Model, State)
        model.area, model.elevation, model.lag = self.open_area, site.elevation(self.at), self.lag
        model.set_head = self.set_pressure / site.fluid.weight
        model.band, model.blowdown = self.overpressure * model.set_head, self.blowdown * model.set_head
        return state

    def review(self, site: Site, state: State) -> None:
        if state.position > 0:
            site.warn("is open from the start", "set_pressure")
