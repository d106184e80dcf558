"""Small networks for the solver's tests, written as in a scenario file and run without the control loop."""

import numpy as np
import yaml
from pydantic import TypeAdapter

from plantsim.hydraulics import Equipment, Fluid, Network, Node, Solver, SolverSettings

_NODE, _EQUIPMENT = TypeAdapter(Node), TypeAdapter(Equipment)


def network(description):
    """From YAML text or a map with the keys nodes, equipment, fluid and solver."""
    data = yaml.safe_load(description) if isinstance(description, str) else description
    return Network(
        nodes={name: _NODE.validate_python(node) for name, node in data["nodes"].items()},
        equipment={name: _EQUIPMENT.validate_python(part) for name, part in data["equipment"].items()},
        fluid=Fluid.model_validate(data.get("fluid", {})),
        solver=SolverSettings.model_validate(data.get("solver", {})),
    )


class Rig(Solver):
    """Remembers every step: rig["V1.flow"] is the trace, and rig.now("V1.flow") the last value."""

    def __init__(self, description):
        self.alerts = []
        super().__init__(network(description))
        self._rows_so_far = [self.values[None].copy()]

    def run(self, seconds):
        trace = np.empty((round(seconds / self.time_step), len(self.values)))
        self.alerts += self.advance(len(trace), trace)
        self._rows_so_far = [np.concatenate([*self._rows_so_far, trace])]
        return self

    def __getitem__(self, signal):
        return self._rows_so_far[0][:, self.index[signal]]

    def now(self, signal):
        return self.values[self.index[signal]]

    @property
    def times(self):
        return np.arange(len(self._rows_so_far[0])) * self.time_step

    @property
    def kinds(self):
        return {(alert.name, alert.kind) for alert in self.alerts}
