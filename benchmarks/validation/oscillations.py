"""Slow swings against the rigid-column equations, integrated with scipy."""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

from . import Case, Row
from .building import run

G, LENGTH, AREA, FRICTION, FLOW, LAKE = 9.80665, 500.0, math.pi / 4, 0.02, 1.0, 50.0
THROTTLE = 1 / (2 * G * (math.pi / 4 * 0.7**2) ** 2)
LINE = """
fluid: {density: 1000 kg/m3}
nodes: {lake: {type: reservoir, head: 50 m}, end: {type: junction, demand: 1 m3/s}}
equipment:
  main: {type: pipe, from: lake, to: end, length: 500 m, diameter: 1 m, wave_speed: 1400 m/s,
         friction_factor: 0.02}
events: [{at: 0 s, set: end.demand, to: 0 m3/s}]
"""
CONNECTION = {"diameter": "700 mm", "loss_in": 3, "loss_out": 1}
RESISTANCE = FRICTION * LENGTH / (2 * G * AREA**2)
START = LAKE - RESISTANCE * FLOW**2


def swing(head_at: Callable[[float], float], times: np.ndarray) -> np.ndarray:
    """The volume in the tank: L/(g A) dQ/dt = lake − head(V) − losses, and dV/dt = Q."""

    def slopes(_: float, state: np.ndarray) -> list[float]:
        flow, volume = state
        loss = (RESISTANCE + THROTTLE * (3 if flow > 0 else 1)) * flow * abs(flow)
        return [(LAKE - head_at(volume) - loss) * G * AREA / LENGTH, flow]

    return solve_ivp(slopes, (0, times[-1]), [FLOW, 0.0], t_eval=times, rtol=1e-9, atol=1e-12).y[1]


def chamber_head(volume: float) -> float:
    atmosphere, level = 101325 / (1000 * G), 2 + volume / 20
    return level + (START - 2 + atmosphere) * (40 / (40 - volume)) ** 1.2 - atmosphere


def cases() -> list[Case]:
    tank = {"type": "surge_tank", "area": "5 m2", "height": "70 m"}
    chamber = {"type": "air_chamber", "volume": "80 m3", "height": "4 m", "gas_volume": "40 m3"}
    rows, traces = [], {}
    for name, settings, head_at, duration in (
        ("surge tank", tank, lambda volume: START + volume / 5, 240),
        ("air chamber", chamber, chamber_head, 75),
    ):
        vessel = settings | {"at": "end", "connection": CONNECTION}
        results = run(LINE, {"equipment.T": vessel, "duration": f"{duration} s"})
        times, gas = results.times, results.series["T.gas_volume"]
        ours, exact = gas[0] - gas, swing(head_at, times)
        traces[name] = times, ours, exact
        rows += [
            Row(f"{name}: most water taken in", exact.max(), ours.max(), "m³", 0.01),
            Row(f"{name}: swing from top to bottom", np.ptp(exact), np.ptp(ours), "m³", 0.01),
            Row(f"{name}: time of the lowest level", times[exact.argmin()], times[ours.argmin()], "s", 0.01),
        ]

    def plot(figure):
        for axes, (name, (times, ours, exact)) in zip(figure.subplots(1, 2), traces.items(), strict=True):
            axes.plot(times, ours, label="plantsim")
            axes.plot(times, exact, "k:", label="scipy")
            axes.set(xlabel="time, s", ylabel=f"water taken in by the {name}, m³")
        axes.legend()

    about = (
        "A flow of 1 m³/s is cut off at once at the end of 500 m of 1 m pipe, beside a throttled tank. The "
        "reference is the rigid-column equation with the same losses, integrated by scipy."
    )
    return [Case("Surge tank and air chamber", about, rows, plot=plot)]
