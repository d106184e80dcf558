format: 1
extends: fire-water-nitrogen
title: A fire, with a nitrogen tank
description: |
  A hose opens, and the tank feeds it until the level starts the electric pump. That pump trips, and the diesel takes
  over. Then the hose is shut. The gas has no time to exchange heat, so its exponent is 1.2.
duration: 5 min

equipment:
  T1: {polytropic_exponent: 1.2}

events:
  - {at: 5 s, set: H2.position, to: 100 %}
  - {at: 150 s, fault: FP1, kind: trip}
  - {at: 210 s, set: H2.position, to: 0 %}

expect:
  - {name: The tank feeds the hose at first, after: H2.flow > 150 m3/h, within: 0 s, then: not FP1.running}
  - {name: The low level starts the electric pump, after: LT-201 < 12.49 m, within: 1 s, then: FP1.running}
  - {name: The diesel waits its turn, never: FP2.running and not FP1.tripped}
  - {name: The diesel takes over, after: FP1.tripped, within: 1 s, then: FP2.running}
  - {name: The ring stays under pressure, always: east.pressure > 4 bar}
  - {name: The ring stays within its design pressure, always: ring2.pressure_max < 15 bar}
