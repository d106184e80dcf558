format: 1
extends: intake-station
title: Power failure at the intake station
description: |
  All six pumps lose their power. The air chamber feeds the main while the column slows, and cushions its return.
  The handbook finds 7.259 kgf/cm² at the low point, and that the air expands from 15 to 27.27 m³.
duration: 80 s

events:
  - {at: 1 s, set: mains.power, to: false}

expect:
  - {name: The column never separates, never: main.cavity_volume > 0 m3}
  - {name: The main stays within its design pressure, always: main.pressure_max < 8 bar}
  - {name: The chamber never runs empty, always: AC1.fill > 0 %}
  - {name: The column comes back, after: not P1.powered, within: 30 s, then: main.flow < -1 m3/s}
  - {name: The level sequence waits, after: not P1.powered, within: 1 s, then: LC-101.state == settling}
  - {name: No air is vented in the surge, never: XV-101.position > 0 %}
