format: 1
extends: condenser-cooling-power-failure
title: Condenser cooling water, all pumps trip at high water
description: |
  The tide has a range of 5.68 m, and the run begins at its top. The paper finds that every head is that much
  higher than at low water. Its period is assumed to be the usual 12.42 h.

nodes:
  intake: &sea {head: 24.2 m, tide: {range: 5.68 m, start: high}}
  outfall: *sea

expect:
  - {name: The siphon is shallow, always: outlet_box_a.pressure > -0.4 bar}
  - {name: The flow falls to a third, after: not P1.powered, within: 70 s, then: culvert.flow < 14 m3/s}
