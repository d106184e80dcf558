format: 1
scenario: condenser-cooling
title: All pumps trip, with the condensers at another height
description: >
  Chang and Chung's figure 14. The sea is at 21.36 m, and it can hold up 9.75 m of water. The paper finds
  separation above 0.948 of that (30.6 m).
set:
  events: [{at: 1 s, set: mains.power, to: false}]
vary:
  nodes.*_box_?.elevation: 26 .. 29 by 1, 29.5 .. 31.1 m by 0.2
measure:
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(outlet_box_a.head)
  - min(outlet_box_a.head)
  - max(cavity_volume)
