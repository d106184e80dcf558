format: 1
extends: condenser-cooling-power-failure
title: Condenser cooling water, all pumps trip and the valves stay open
description: The closure controllers are in manual, so no valve moves. The paper finds no separation.

controllers:
  ZC-301: &off {mode: manual}
  ZC-302: *off
  ZC-303: *off
  ZC-304: *off

expect:
  - name: The column never separates
    never: conduit_a.cavity_volume > 0 m3 or branch1.cavity_volume > 0 m3 or condenser_a.cavity_volume > 0 m3
  - {name: The valves stay open, always: V1.position > 89 deg}
  - {name: The flow falls to a third, after: not P1.powered, within: 70 s, then: culvert.flow < 14 m3/s}
