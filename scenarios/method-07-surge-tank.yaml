format: 1
extends: methods-long-main
title: "Method 7: an open surge tank"
description: |
  The tank turns the wave into a slow swing. It must stand as high as the grade line.

equipment:
  ST1: {type: surge_tank, at: header, diameter: 0.8 m, height: 45 m}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
