format: 1
scenario: condenser-cooling
title: All pumps trip, with intake conduits of another length
description: >
  Chang and Chung's figure 12. 1 x is 200 diameters. The paper finds separation below 22.5 diameters (0.11 x) and
  above 500 (2.5 x).
set:
  events: [{at: 1 s, set: mains.power, to: false}]
vary:
  equipment.conduit_?.length, equipment.conduit_?.profile.0.0: 0.05, 0.1, 0.15, 0.25, 0.5 .. 4 x by 0.5
measure:
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(outlet_box_a.head)
  - min(outlet_box_a.head)
  - max(cavity_volume)
