format: 1
extends: methods-short-riser
title: "Method 12: a quick-closing check valve"
description: |
  A spring has the disc on its seat as the flow stops, so there is no reverse flow to slam on.

equipment:
  CV1: {closing: spring, closing_time: null, cracking_pressure: 0.1 bar}

expect:
  - {name: The bare line passes its design pressure, after: not bare-pump.running, within: 10 s, then: bare-header.pressure > 14 bar}
  - {name: The protected line stays within its design pressure, always: main.pressure_max < 14 bar}
