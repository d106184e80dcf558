format: 1
title: Power failure on Park and Park's pump rig
description: |
  One pump lifts 31.5 m through 200 m of pipe. On the real rig the pressure at the pump is lowest 2.25 s
  after the power fails. Here it fails at 1 s.

  Pump, inertia and system curve are those of Park and Park. Assumed: the wave speed of a steel pipe, a level
  pipe that rises at its end, an ideal check valve, and that all of the system's loss is spread along the pipe.
duration: 10 s

nodes:
  sump: {type: reservoir, head: 1.5 m}
  header: {type: junction}
  tank: {type: reservoir, head: 33 m, elevation: 30 m}

equipment:
  P1:
    type: pump
    from: sump
    to: header
    rated_flow: 17 m3/min
    rated_head: 39.3 m
    rated_speed: 1782 rpm
    inertia: 4.06 kg*m2
    double_suction: true
    head_curve:
      - [0 m3/min, 50 m]
      - [1.5 m3/min, 49.9 m]
      - [3 m3/min, 49.7 m]
      - [6 m3/min, 49.5 m]
      - [9 m3/min, 48.5 m]
      - [12 m3/min, 46.7 m]
      - [15 m3/min, 44.3 m]
      - [18.8 m3/min, 39.25 m]
    power_curve:
      - [0 m3/min, 84.1 kW]
      - [1.5 m3/min, 90.5 kW]
      - [3 m3/min, 96.8 kW]
      - [6 m3/min, 108.9 kW]
      - [9 m3/min, 120.5 kW]
      - [12 m3/min, 131.6 kW]
      - [15 m3/min, 142 kW]
      - [18.8 m3/min, 154.3 kW]
  main:
    type: pipe
    from: header
    to: tank
    length: 200 m
    diameter: 300 mm
    wave_speed: 1200 m/s
    friction_factor: 0.03561  # the system curve's 0.0673 Q², with Q in m3/min
    profile: [[170 m, 0 m]]

sensors:
  PT-1: {measures: header.pressure, unit: bar, range: [-1 bar, 10 bar]}
  FT-1: {measures: main.flow, unit: m3/min, range: [-20 m3/min, 20 m3/min]}
  ST-1: {measures: P1.speed, unit: rpm, range: [0 rpm, 2000 rpm]}

events:
  - {at: 1 s, set: mains.power, to: false}

expect:
  - {name: The flow stops, after: not P1.running, within: 4 s, then: P1.flow <= 0 m3/s}
  - {name: The column holds, never: main.cavity_volume > 0 m3}
