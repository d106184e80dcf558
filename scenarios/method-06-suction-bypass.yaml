format: 1
extends: methods-long-main
title: "Method 6: a suction bypass"
description: |
  The main draws from the sump around the slowing pump, so the head at the header falls no lower
  than the sump. That helps a low pipe whose pump stops quickly, so here both lines are low and both pumps light.

nodes:
  ridge: {elevation: 2 m}
  bare-ridge: {elevation: 2 m}

equipment:
  P1: {inertia: 0.5 kg*m2}
  bare-pump: {inertia: 0.5 kg*m2}
  bypass: {type: check_valve, from: sump, to: header, diameter: 300 mm, loss_coefficient: 2}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The header stays near the sump's level, always: header.head > 0.5 m}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
