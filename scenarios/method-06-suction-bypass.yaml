format: 1
extends: methods-long-main
title: "Method 6: a suction bypass"
description: |
  The main draws from the sump around the slowing pump, so the head at the header falls no lower
  than the sump. That helps only a pipe that lies little above the sump, so here both ridges are 8 m high.

nodes:
  ridge: {elevation: 8 m}
  bare-ridge: {elevation: 8 m}

equipment:
  bypass: {type: check_valve, from: sump, to: header, diameter: 300 mm, loss_coefficient: 2}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The header stays near the sump's level, always: header.head > 0.5 m}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
