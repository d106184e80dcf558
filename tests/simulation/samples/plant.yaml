# The plant of the stored samples. It never changes: add another folder for a new format.
format: 1
title: A surge with a fault, an alarm and events still to come
duration: 12 s
seed: 7
solver: {time_step: 0.05 s}

nodes:
  sump: {type: reservoir, head: 2 m}
  header: {type: junction}
  outfall: {type: junction}
  basin: {type: reservoir, head: 40 m}

equipment:
  P1: {type: pump, from: sump, to: header, rated_flow: 0.2 m3/s, rated_head: 42 m, rated_speed: 1450 rpm, inertia: 6 kg*m2, curves: radial}
  AC1: {type: air_chamber, at: header, volume: 6 m3, height: 2 m, fill: 50 %, connection: {diameter: 150 mm, loss_in: 4, loss_out: 2}}
  K1: {type: compressor, at: AC1, capacity: 1 Nm3/min, supply: auxiliary}
  XV: {type: vent, at: AC1, diameter: 10 mm}
  main: {type: pipe, from: header, to: outfall, length: 400 m, diameter: 400 mm, wave_speed: 1000 m/s, friction_factor: 0.02}
  V1: {type: valve, from: outfall, to: basin, cda: 0.1 m2, travel_time: 10 s}

sensors:
  PT: {measures: header.pressure, range: [-1 bar, 10 bar], noise: 0.01 bar}
  LT: {measures: AC1.fill, range: [0 %, 100 %], lag: 0.5 s, period: 0.3 s}

controllers:
  LC:
    type: air_chamber_level
    level: LT
    main_compressor: K1
    vent: XV
    levels: {L1: 5 %, L1a: 40 %, L2: 47 %, L3: 53 %, L4a: 56 %, L4: 60 %, L5: 66 %}

alarms:
  PAL: {when: PT < 3.3 bar, deadband: 0.2 bar, message: Header pressure low}

events:
  - {at: 0.5 s, fault: LT, kind: drift, value: 10 %}
  - {at: 1 s, set: mains.power, to: false}
  - {at: 2 s, set: V1.position, to: 40 %}
  - {at: 9 s, set: mains.power, to: true}
  - {when: main.flow < 0 m3/s, fault: header, kind: leak}

expect:
  - always: AC1.fill > 0 %
  - {after: not P1.running, within: 10 s, then: main.flow < 0 m3/s}
