format: 1
extends: methods-short-riser
title: "Method 10: a slow-closing check valve"
description: |
  A dash-pot takes the disc and lets it close over ten seconds, so the reverse flow is stopped gently.

equipment:
  CV1: {closing: dashpot, closing_time: 10 s, cushion: 10 %}

expect:
  - {name: The bare line passes its design pressure, after: not bare-pump.running, within: 10 s, then: bare-header.pressure > 14 bar}
  - {name: The protected line stays within its design pressure, always: main.pressure_max < 14 bar}
