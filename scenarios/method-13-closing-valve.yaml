format: 1
extends: methods-short-riser
title: "Method 13: a valve that closes itself"
description: |
  A butterfly valve takes the place of the check valve. It closes on stored energy, first fast and
  then slowly.

equipment:
  CV1: null
  V1: {type: valve, from: discharge, to: header, diameter: 300 mm, loss_coefficient: 2, characteristic: butterfly}

events:
  - {at: 1 s, set: mains.power, to: false}
  - {at: 1 s, set: V1.position, to: 15 %, over: 2 s}
  - {at: 3 s, set: V1.position, to: 0 %, over: 10 s}

expect:
  - {name: The bare line passes its design pressure, after: not bare-pump.running, within: 10 s, then: bare-header.pressure > 14 bar}
  - {name: The protected line stays within its design pressure, always: main.pressure_max < 14 bar}
