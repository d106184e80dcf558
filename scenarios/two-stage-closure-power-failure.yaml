format: 1
extends: two-stage-closure
title: Two-stage closure after a power failure
description: The valve closes to 10 % in 3 s, and shuts in 12 s more.

events:
  - {at: 1 s, set: mains.power, to: false}

expect:
  - {name: The main stays within its design pressure, always: main.pressure_max < 10 bar}
  - {name: The column never separates, never: main.cavity_volume > 0 m3}
  - {name: The pump stays under half speed in reverse, always: P1.speed > -740 rpm}
  - {name: The first stage is fast, after: not P1.powered, within: 3.3 s, then: V1.position <= 10 %}
  - {name: The valve shuts without power, after: not P1.powered, within: 16 s, then: ZC-401.state == closed}
