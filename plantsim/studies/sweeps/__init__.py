"""Many runs of one scenario: sweeps over its fields, and the search for the values that it should have."""

from plantsim.studies.sweeps.case import Case
from plantsim.studies.sweeps.errors import StudyError, WorkerError
from plantsim.studies.sweeps.output import Sweep
from plantsim.studies.sweeps.sizing import Sizing, size
from plantsim.studies.sweeps.sweeping import sweep

__all__ = ["Case", "Sizing", "StudyError", "Sweep", "WorkerError", "size", "sweep"]
