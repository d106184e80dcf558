format: 1
scenario: condenser-cooling
title: All pumps trip, with an outfall of another length
description: >
  Chang and Chung's figure 13. The outfall's diameter is 4.06 m. The paper finds separation above 45 diameters
  (183 m).
set:
  events: [{at: 1 s, set: mains.power, to: false}]
vary:
  equipment.culvert.length: 40.6 .. 487.2 m by 40.6
measure:
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(outlet_box_a.head)
  - min(outlet_box_a.head)
  - max(cavity_volume)
