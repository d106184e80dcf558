format: 1
extends: intake-station
title: A day of air absorption at the intake station
description: |
  The water dissolves a fifth of the chamber's air in a day, an assumed rate. The level creeps up to L3, and the
  main compressor brings it back to L2. The day begins just under L3.
duration: 24 h
scan_period: 1 s

equipment:
  AC1: {gas_volume: 14.11 m3}

expect:
  - {name: The level stays between L2 and L3, always: AC1.fill > 47.5 % and AC1.fill < 53.5 %}
  - {name: The main compressor restores the air, after: K1.running, within: 5 min, then: not K1.running}
  - {name: The backup compressor is not needed, never: K2.running}
  - {name: No air is vented, never: XV-101.position > 0 %}
