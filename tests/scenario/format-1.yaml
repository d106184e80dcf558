# A file of format 1, as a user may have saved it. It must load, and mean the same, for ever.
format: 1
title: A sample of format 1
description: Every section, with anchors, a merge key and mixed units.
duration: 0.25 min
seed: 7
scan_period: 100 ms
fluid: {type: water, temperature: 15 °C, vapour_pressure: 1.7 kPa}
solver: {time_step: 0.01 s, cavitation: vapour, friction: steady}

nodes:
  sump: {type: reservoir, head: 2 m, elevation: 0}
  header: {type: junction, elevation: 1 m}
  10: {type: junction, elevation: 30 m, demand: 5 L/s}
  air: {type: outlet, elevation: 30 m}

equipment:
  P1: &pump
    type: pump
    from: sump
    to: header
    rated_flow: 6 ㎥/min
    rated_head: 50 m
    rated_speed: 1500 rpm
    efficiency: 80 %
    gd2: 5 kg·m²
    curves: radial
    head_curve: [[0, 62 m], [180 m3/h, 58 m], [360 m3/h, 50 m], [500 m3/h, 38 m]]
  P2: {<<: *pump, running: false}
  AC1:
    type: air_chamber
    at: header
    volume: 3 m3
    height: 2 m
    gas_volume: 1500 L
    connection: {diameter: 200 mm, loss_in: 5, loss_out: 2}
  K1: {type: compressor, at: AC1, capacity: 0.2 Nm3/min}
  XV-1: {type: vent, at: AC1, diameter: 5 mm}
  main:
    type: pipe
    from: header
    to: 10
    length: 0.6km
    diameter: 12 in
    wave_speed: 1000 m/s
    roughness: 0.1 mm
    design_pressure: 10 kgf/cm2
    profile: [[200 m, 5 m], [400 m, 12 m]]
  V1: {type: valve, from: 10, to: air, cda: 0.005 m2, characteristic: {power: 1.5}, travel_time: 20 s}

sensors:
  PT-1: {measures: header.pressure, unit: bar, range: [0 bara, 10 bar], noise: 0.005 bar, lag: 0.1 s}
  LT-1: {measures: AC1.fill, unit: "%", range: [0 %, 100 %], period: 0.5 s}

controllers:
  LC-1:
    type: air_chamber_level
    level: LT-1
    main_compressor: K1
    vent: XV-1
    levels: {L1: 5 %, L1a: 40 %, L2: 47 %, L3: 53 %, L4a: 56 %, L4: 60 %, L5: 66 %}

alarms:
  PAH-1: {when: PT-1 > 9 bar, priority: high, message: Header pressure high}

events:
  - {at: 1 s, set: V1.position, to: 90 %, over: 2 s}
  - {when: reading(V1.position) < 95 %, fault: LT-1, kind: stuck, value: 55 %}
  - {at: 14 s, clear: LT-1}

expect:
  - always: '"10".head > 35 m'
  - never: main.cavity_volume > 0 m3 or P2.running
  - {after: LT-1 > 53 %, within: 5 s, then: K1.running}

layout:
  places: {P1: {at: [4, 2]}}
