format: 1
extends: methods-short-riser
title: "Method 14: no check valve"
description: |
  The riser drains back through the pump, which runs away in reverse. The sump must take the water.

equipment:
  CV1: null
  P1: {to: header}
nodes:
  discharge: null

expect:
  - {name: The bare line passes its design pressure, after: not bare-pump.running, within: 10 s, then: bare-header.pressure > 14 bar}
  - {name: The protected line stays within its design pressure, always: main.pressure_max < 14 bar}
  - {name: The pump turns backwards, after: not P1.running, within: 15 s, then: P1.speed < -2950 rpm}
