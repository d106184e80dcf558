format: 1
extends: fire-water-jockey
title: A day of leakage, with a jockey pump
description: The same hole loses 1.25 L/min at this pressure, and the jockey pump replaces it.
duration: 24 h
scan_period: 0.5 s
solver: {time_step: 0.05 s}  # nothing here is quick

expect:
  - {name: The jockey holds its band, always: header.pressure > 13.2 bar and header.pressure < 14.1 bar}
  - {name: It restores the pressure, after: JP1.running, within: 2 min, then: not JP1.running}
  - {name: No fire pump starts, never: FP1.running or FP2.running}
