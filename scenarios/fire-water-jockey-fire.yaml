format: 1
extends: fire-water-jockey
title: A fire, with a jockey pump
description: |
  A hose opens, and the pressure starts the jockey and then the electric pump. One hose takes more than that pump's
  rated flow, so the pressure stays low enough to start the diesel too. The electric pump trips, and then the hose is
  shut. The air has no time to exchange heat, so its exponent is 1.2.
duration: 5 min

equipment:
  AC1: {polytropic_exponent: 1.2}

events:
  - {at: 5 s, set: H2.position, to: 100 %}
  - {at: 150 s, fault: FP1, kind: trip}
  - {at: 210 s, set: H2.position, to: 0 %}

expect:
  - {name: The jockey starts first, after: JP1.running, within: 0 s, then: not FP1.running}
  - {name: The hose starts the electric pump, after: H2.position > 0 %, within: 3 s, then: FP1.running}
  - {name: The diesel follows, after: FP1.running, within: 20 s, then: FP2.running}
  - {name: The ring stays under pressure, always: east.pressure > 4 bar}
  - {name: The vessel never runs empty, always: AC1.fill > 0 %}
