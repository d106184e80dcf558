format: 1
extends: methods-long-main
title: "Method 2: an air chamber"
description: |
  The chamber feeds the main while the flow slows, and its throttle damps the return.

equipment:
  AC1: {type: air_chamber, at: header, volume: 2 m3, height: 2 m, fill: 60 %, connection: {diameter: 150 mm, loss_in: 10, loss_out: 1.5}}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
  - {name: The chamber keeps some water, always: AC1.fill > 0 %}
