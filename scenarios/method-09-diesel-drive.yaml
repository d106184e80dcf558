format: 1
extends: methods-long-main
title: "Method 9: a diesel drive"
description: |
  An engine needs no mains. When it is stopped, its governor brings it down over half a minute.

equipment:
  P1: {drive: diesel, stop_time: 30 s}

events:
  - {at: 1 s, set: mains.power, to: false}
  - {at: 1 s, set: P1.run, to: false}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
