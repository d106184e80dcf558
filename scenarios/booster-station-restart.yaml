format: 1
extends: booster-station
title: The booster station restarts after a power cut
description: |
  The power fails for 10 s. The water turns the duty pumps backwards until their valves have shut, so the standby pump
  starts first, and a duty pump joins it once that has come to rest.
duration: 5 min

events:
  - {at: 5 s, set: mains.power, to: false}
  - {at: 15 s, set: mains.power, to: true}

expect:
  - {name: The duty pumps turn backwards, after: not P1.powered, within: 15 s, then: P1.speed < -500 rpm}
  - name: No pump is driven while it turns backwards
    never: (P1.running and P1.speed < -30 rpm) or (P2.running and P2.speed < -30 rpm) or (P3.running and P3.speed < -30 rpm)
  - {name: The standby pump starts first, after: not P1.powered, within: 12 s, then: P3.running}
  - {name: The flow is restored, after: FT-501 < 0 m3/h, within: 4 min, then: FT-501 > 690 m3/h and SQ-501.state == running}
  - {name: The main stays within its design pressure, always: main.pressure_max < 10 bar}
  - {name: The column never separates, never: main.cavity_volume > 0 m3}
