format: 1
scenario: condenser-cooling
title: All pumps trip, with tapered or concrete conduits
description: >
  Chang and Chung's figure 16. Where two tapered conduits join, the area grows by √2, not by 2. The concrete ones
  have the steel ones' area, and a wave speed of 1,184 m/s. The paper finds a little more pressure upstream with
  the taper, and no difference with concrete.
set:
  events: [{at: 1 s, set: mains.power, to: false}]
variants:
  steel: {}
  tapered:
    equipment.conduit_?.diameter, equipment.drop_?.diameter: 2.414 m
    equipment.cross_tie.diameter, equipment.culvert.diameter: 2.871 m
  concrete:
    equipment.branch?.wave_speed, equipment.conduit_?.wave_speed, equipment.drop_?.wave_speed: 1184 m/s
    equipment.cross_tie.wave_speed, equipment.culvert.wave_speed: 1184 m/s
measure:
  - max(discharge1.head)
  - min(discharge1.head)
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(outlet_box_a.head)
  - min(outlet_box_a.head)
  - max(confluence.head)
  - min(confluence.head)
