"""Closed forms and worked examples."""

import math

import numpy as np

from plantsim.units import GRAVITY

from . import Case, Row
from .building import run

FOOT = 0.3048
CLOSURE = """
duration: 4.3 s
solver: {time_step: 0.1 s}
nodes: {lake: {type: reservoir, head: 150 m}, inlet: {type: junction}, air: {type: outlet}}
equipment:
  main: {type: pipe, from: lake, to: inlet, length: 600 m, diameter: 500 mm, wave_speed: 1200 m/s,
         friction_factor: 0.018}
  V1: {type: valve, from: inlet, to: air, cda: 0.009 m2, characteristic: {power: 1.5}}
events: [{at: 0 s, set: V1.position, to: 0 %, over: 2.1 s}]
"""
PENSTOCK = """
duration: 14 s
nodes: {lake: {type: reservoir, head: 500 ft}, gate: {type: junction}, air: {type: outlet}}
equipment:
  main: {type: pipe, from: lake, to: gate, length: 3000 ft, diameter: 10 ft, wave_speed: 3000 ft/s,
         friction_factor: 0}
  V1: {type: valve, from: gate, to: air, cda: 1 m2}
"""


def valve_closure() -> Case:
    results = run(CLOSURE)
    published = (143.49, 154.28, 165.79, 178.08, 191.11, 204.93)
    rows = [Row("steady flow", 0.477, results.series["V1.flow"][0], "m³/s", 0.002)]
    for step, head in enumerate(published):
        ours = results.series["inlet.head"][step]
        rows.append(Row(f"head at the valve at {step / 10:g} s", head, ours, "m", 0.1, relative=False))

    def plot(figure):
        axes = figure.subplots()
        axes.plot(results.times, results.series["inlet.head"], label="plantsim")
        axes.plot(np.arange(6) / 10, published, "ko", fillstyle="none", label="Wylie and Streeter")
        axes.set(xlabel="time, s", ylabel="head at the valve, m")
        axes.legend()

    about = "Wylie and Streeter, *Fluid Transients*, example 3-1, on the book's grid of five reaches."
    return Case("Valve closure", about, rows, plot=plot)


def joukowsky() -> Case:
    sudden = [{"at": "0 s", "set": "V1.position", "to": "0 %"}]
    changes = {"events": sudden, "duration": "10 s", "equipment.V1.cda": "0.003 m2", "solver": None}
    results = run(CLOSURE, changes)
    heads, velocity = results.series["inlet.head"], results.series["V1.flow"][0] / (math.pi * 0.25**2)
    rises = results.times[1:][(heads[:-1] < 150) & (heads[1:] > 150)]
    rows = [
        Row("rise, a V / g", 1200 * velocity / GRAVITY, heads[1] - heads[0], "m", 0.001),
        Row("period, 4 L / a", 2.0, float(np.diff(rises).mean()), "s", 0.001),
    ]
    return Case("Instant closure", "The same pipe, with a third of the valve so that it stays full.", rows)


def penstock(start: float, end: float, rigid: bool) -> float:
    """The largest change of head at the gate, in feet, as it moves evenly between two flows in ft³/s."""
    widest = 1500 * FOOT**3 / math.sqrt(2 * GRAVITY * 500 * FOOT)
    move = {"at": "0 s", "set": "V1.position", "to": f"{end / 15} %", "over": "12 s"}
    changes = {"V1.cda": f"{widest} m2", "V1.position": f"{start / 15} %", "main.rigid": rigid}
    results = run(PENSTOCK, {"events": [move]} | {f"equipment.{k}": v for k, v in changes.items()})
    return float(np.abs(results.series["gate.head"] / FOOT - 500).max())


def rigid_column() -> Case:
    rows = [
        Row("rise on closing, rigid link", 109.1, penstock(1500, 500, True), "ft", 0.02),
        Row("drop on opening, rigid link", 89.6, penstock(500, 1500, True), "ft", 0.02),
        Row("drop on opening, elastic pipe at 3,000 ft/s", "none", penstock(500, 1500, False), "ft"),
    ]
    about = (
        "Hong's example: 3,000 ft of 10 ft pipe under 500 ft of head, whose gate moves between 1,500 and "
        "500 ft³/s in 12 s, each time from steady flow and without friction. The published values are those "
        "of his formula, which he reads off a chart as 110 and 90 ft."
    )
    return Case(
        "Rigid column", about, rows, "The elastic drop is the larger: the rigid theory is unsafe here."
    )


def cases() -> list[Case]:
    return [valve_closure(), joukowsky(), rigid_column()]
