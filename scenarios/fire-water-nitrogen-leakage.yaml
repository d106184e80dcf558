format: 1
extends: fire-water-nitrogen
title: A day of leakage, with a nitrogen tank
description: The main loses 1 L/min, and the water make-up replaces it. The day begins just above the level at which that starts.
duration: 24 h
scan_period: 0.5 s
solver: {time_step: 0.05 s}  # nothing here is quick

equipment:
  T1: {level: 1.703 m, pressure: 8.112 bara}  # 19.2 / (15.07 − 12.703)

expect:
  - {name: The tank holds its band, always: T1.pressure > 6 bar and T1.pressure < 8 bar}
  - {name: The make-up refills it, after: LC-201.state == filling, within: 1 h, then: T1.surface_elevation > 12.9 m}
  - {name: No nitrogen is used, never: N2.running}
  - {name: No fire pump starts, never: FP1.running or FP2.running}
