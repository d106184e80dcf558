format: 1
extends: methods-long-main
title: "Method 4: a lower route"
description: |
  The pipe goes through the ridge. The wave is the same, but the pipe lies below it.

nodes:
  ridge: {elevation: 0 m}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
  - {name: The protected line does not separate, never: main.cavity_volume > 0 m3 or tail.cavity_volume > 0 m3}
