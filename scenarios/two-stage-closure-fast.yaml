format: 1
extends: two-stage-closure-power-failure
title: A fast single-rate closure after a power failure
description: The valve shuts in 5 s. It spares the pump, and stops the returning column so hard that the main is overloaded.

controllers:
  ZC-401: {break_point: null, fast_time: null, slow_time: null, closing_time: 5 s}

expect:
  - {name: The pump never turns backwards, never: P1.speed < 0 rpm}
  - {name: The design pressure is exceeded, after: not P1.powered, within: 10 s, then: main.pressure_max > 10 bar}
