format: 1
extends: condenser-cooling
title: Condenser cooling water, with waves at the outfall
description: |
  Waves of 3.7 m amplitude and 12 s stand at the outfall, at low water, while the pumps run. The intake is
  sheltered. The paper finds 95 % of their height in the outlet water box, and 12 % at the manifold.
duration: 2 min

nodes:
  outfall: {waves: {amplitude: 3.7 m, period: 12 s}}

expect:
  - {name: The waves reach the water box, after: outfall.head > 24 m, within: 3 s, then: outlet_box_a.head > 24.5 m}
  - {name: The manifold hardly feels them, always: manifold_a.head > 28 m and manifold_a.head < 31 m}
  - {name: The column never separates, never: condenser_a.cavity_volume > 0 m3}
