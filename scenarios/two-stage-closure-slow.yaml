format: 1
extends: two-stage-closure-fast
title: A slow single-rate closure after a power failure
description: The valve shuts in 30 s. It spares the main, and the water drives the pump backwards at over its rated speed.

controllers:
  ZC-401: {closing_time: 30 s}

expect:
  - {name: The main stays within its design pressure, always: main.pressure_max < 10 bar}
  - {name: The pump runs away backwards, after: not P1.powered, within: 20 s, then: P1.speed < -1480 rpm}
