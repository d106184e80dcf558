format: 1
extends: fire-water-nitrogen
title: The paper's bare fire main, with a hose open
description: |
  The system of Heo and Min (2017) as they calculate it: the tank, 45.8 m of main, and one hose at its end. There is no
  ring and no leak, and the make-up is isolated. The tank begins at the top row of their Table 1, and follows that
  table down to 12.49 m, where the fire pump starts. The pump then refills the tank, which the paper leaves out.
duration: 3 min

nodes: {north: null, east: null, south: null}

equipment:
  ring1: null
  ring2: null
  ring3: null
  ring4: null
  H2: null
  H3: null
  seepage: null
  H1: {at: yard}
  T1: {level: 2.3 m, pressure: 10.847 bara}  # 19.2 / (15.07 − 13.3)

sensors:
  PT-202: {measures: yard.pressure, description: Hydrant pressure}

controllers:
  LC-201: {mode: manual}

events:
  - {at: 1 s, set: H1.position, to: 100 %}

expect:
  - {name: "Table 1: 8.0 bar at 12.93 m", after: T1.surface_elevation < 12.93 m, within: 0 s, then: T1.pressure > 7.9 bar and T1.pressure < 8.1 bar}
  - {name: "Table 1: 7.2 bar at 12.74 m", after: T1.surface_elevation < 12.74 m, within: 0 s, then: T1.pressure > 7.1 bar and T1.pressure < 7.3 bar}
  - {name: "Table 1: 6.7 bar at 12.59 m", after: T1.surface_elevation < 12.59 m, within: 0 s, then: T1.pressure > 6.6 bar and T1.pressure < 6.8 bar}
  - {name: "Table 1: 6.4 bar at 12.49 m", after: T1.surface_elevation < 12.49 m, within: 0 s, then: T1.pressure > 6.3 bar and T1.pressure < 6.5 bar}
  - {name: The fire pump starts at 12.49 m, after: T1.surface_elevation < 12.49 m, within: 1 s, then: FP1.running}
  - {name: It does not start before, after: FP1.running, within: 0 s, then: T1.surface_elevation < 12.5 m}
  - {name: The main stays within its design pressure, always: main.pressure_max < 15 bar}
