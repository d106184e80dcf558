format: 1
extends: methods-long-main
title: "Method 1: a flywheel"
description: |
  The pump runs down slowly, so the flow dies away gently. A long main needs a heavy wheel.

equipment:
  P1: {flywheel: {inertia: 8 kg*m2}}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
