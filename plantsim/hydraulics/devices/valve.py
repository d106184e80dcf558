"""A valve in the line."""

from typing import ClassVar, Literal

from ..actuator import POSITION, Actuated, Stem, drive
from ..branch import throttle
from ..device import FLOW, Law, Link
from ..memory import Record, compiled
from ..openings import Characteristic, NamedCharacteristic, Sized
from ..records import Branch, Plant, Step
from ..site import Site
from ..tables import look_up


class Model(Record):
    area: float
    characteristic: int


class State(Record):
    branch: Branch
    stem: Stem


@compiled
def begin(model: Model, state: State, plant: Plant, step: Step) -> None:
    if drive(state.stem, step):
        area = model.area * look_up(plant, model.characteristic, state.stem.position.value)
        throttle(state.branch, area, area)


LAW = Law(Model, State, begin=begin)


class Valve(Actuated, Sized, Link):
    """Q = τ CdA √(2 g ΔH) in either direction, where the characteristic gives τ at each position."""

    type: Literal["valve"]
    characteristic: NamedCharacteristic = Characteristic(shape="linear")

    signals: ClassVar = {"flow": FLOW, "position": POSITION}

    def joins(self) -> bool:
        return self.position > 0

    def install(self, site: Site) -> State:
        model, state = site.attach(LAW, Model, State)
        model.area, model.characteristic = self.open_area, site.table(self.characteristic.packed())
        self.fit(state.stem)
        return state
