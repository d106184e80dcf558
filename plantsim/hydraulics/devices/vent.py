"""A valve that lets gas out of a vessel."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ..actuator import POSITION, Actuated, Stem, drive
from ..device import Fitting, Law, Signal
from ..formulas import circle_area
from ..limits import Bore, Share
from ..memory import Record, compiled, view
from ..records import Plant, Step
from ..site import Site
from . import gas_vessel
from .gas_vessel import blow_off


class Model(Record):
    vessel_model: int
    vessel: int
    area: float


class State(Record):
    stem: Stem
    gas_flow: float


@compiled
def begin(model: Model, state: State, plant: Plant, step: Step) -> None:
    drive(state.stem, step)
    area = model.area * state.stem.position.value
    vessel = view(gas_vessel.Model, plant, model.vessel_model, 0)
    state.gas_flow = (
        blow_off(vessel, view(gas_vessel.State, step, model.vessel, 0), area, plant, step)
        if area > 0
        else 0.0
    )


LAW = Law(Model, State, begin=begin)


class Vent(Actuated, Fitting):
    """A nozzle from a vessel's gas space to the atmosphere, choked or not."""

    type: Literal["vent"]
    at: str
    """The air chamber or nitrogen tank that it vents."""
    diameter: Bore
    discharge_coefficient: Annotated[float, Field(gt=0, le=1)] = 0.6
    position: Share = 0.0
    """At the start."""

    hosted: ClassVar = True
    signals: ClassVar = {"position": POSITION, "gas_flow": Signal("Nm3/s", "Gas let out")}

    def install(self, site: Site) -> State:
        model, state = site.attach(LAW, Model, State)
        model.vessel_model, model.vessel = (record.start for record in site.records_of(self.at))
        model.area = self.discharge_coefficient * circle_area(self.diameter)
        self.fit(state.stem)
        return state
