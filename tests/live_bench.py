"""The small plant of the live tests, and the choice of brokers."""

import pytest
import yaml

from plantsim.scenario import from_document

on_mosquitto = pytest.mark.parametrize("broker", ["mosquitto 5"], indirect=True)
on_every_broker = pytest.mark.parametrize(
    "broker", ["embedded", "mosquitto 5", "mosquitto 3.1.1"], indirect=True
)

LINE = """
format: 1
title: A pumped line
nodes:
  sump: {type: reservoir, head: 2 m}
  header: {type: junction}
  end: {type: junction}
  tank: {type: reservoir, head: 30 m}
equipment:
  P1: {type: pump, from: sump, to: header, rated_flow: 200 m3/h, rated_head: 40 m, rated_speed: 1450 rpm,
       efficiency: 75 %, inertia: 20 kg*m2, curves: radial, check_valve: ideal, start_time: 1 s}
  main: {type: pipe, from: header, to: end, length: 200 m, diameter: 300 mm, wave_speed: 1000 m/s,
         friction_factor: 0.02}
  V1: {type: valve, from: end, to: tank, diameter: 200 mm, loss_coefficient: 50, travel_time: 1 s}
sensors:
  PT-1: {measures: end.pressure, unit: bar, range: [-1 bar, 25 bar], deadband: 0.05 bar}
  FT-1: {measures: main.flow, unit: m3/h, range: [0 m3/h, 400 m3/h], noise: 1 m3/h}
alarms:
  XA-1: {when: not P1.running, priority: high, message: The pump has stopped}
"""


def line(name="line", **changes):
    """A pump, a pipe and a valve. FT-1 is noisy and has no deadband, so it changes at every scan."""
    return from_document(yaml.safe_load(LINE) | changes, name)
