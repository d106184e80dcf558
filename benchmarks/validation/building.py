"""Short ways to write and run a case."""

from typing import Any

import numpy as np
import yaml

import plantsim
from plantsim.scenario import from_document


def run(text: str, overrides: dict[str, Any] | None = None) -> plantsim.Results:
    """Runs a scenario that is given as YAML, or by its bundled name, and records every step."""
    if "\n" in text:
        scenario = from_document({"format": 1} | yaml.safe_load(text), overrides=overrides)
    else:
        scenario = plantsim.load(text, overrides=overrides)
    results = plantsim.run(scenario)
    if results.error:
        raise RuntimeError(results.error)
    return results


def peak(results: plantsim.Results, signal: str, start: float, end: float) -> float:
    return float(results.series[signal][(results.times >= start) & (results.times <= end)].max())


def first_time(results: plantsim.Results, holds: np.ndarray) -> float:
    return float(results.times[np.flatnonzero(holds)[0]])
