format: 1
extends: condenser-cooling
title: Condenser cooling water, all pumps trip and the valves close to 45°
description: |
  The paper's reference case. The valves close at 3°/s and are held at 45°, so the moving column goes on drawing
  water through the pumps and slows gently. The paper finds no separation.

events:
  - {at: 1 s, set: mains.power, to: false}

expect:
  - name: The column never separates
    never: conduit_a.cavity_volume > 0 m3 or branch1.cavity_volume > 0 m3 or condenser_a.cavity_volume > 0 m3
  - {name: The valves reach 45°, after: not P1.powered, within: 16 s, then: V1.position < 45.1 deg}
  - {name: They are held there, always: V1.position > 44.9 deg}
  - {name: The flow falls to a third, after: not P1.powered, within: 70 s, then: culvert.flow < 14 m3/s}
