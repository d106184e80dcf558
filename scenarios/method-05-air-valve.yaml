format: 1
extends: methods-long-main
title: "Method 5: an air valve"
description: |
  Air enters at the ridge, and leaves through a small orifice that cushions the columns as they meet.
  The valve protects its own place: the pipe on either side of it still falls below the atmosphere.

equipment:
  AV1: {type: air_valve, at: ridge, inflow_diameter: 100 mm, outflow_diameter: 4 mm}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The ridge stays near atmospheric pressure, always: ridge.pressure > -0.05 bar}
