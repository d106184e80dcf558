"""The steady state and the compiled water-hammer solver. Importing this does not import numba."""

from .cache import is_compiled
from .device import Alert, Fault, Input, Signal
from .devices import Equipment, Node
from .fluid import Fluid
from .grid import Grid
from .network import Network, NetworkError
from .options import SolverSettings
from .solver import Solver, SolverError

__all__ = [
    "Alert",
    "Equipment",
    "Fault",
    "Fluid",
    "Grid",
    "Input",
    "Network",
    "NetworkError",
    "Node",
    "Signal",
    "Solver",
    "SolverError",
    "SolverSettings",
    "is_compiled",
]
