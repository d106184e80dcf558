format: 1
scenario: condenser-cooling
title: All pumps trip, and the valves close to an angle
description: >
  Chang and Chung's figure 5. The valves close at 3°/s. The paper finds separation at 8° and below.
set:
  events: [{at: 1 s, set: mains.power, to: false}]
vary:
  controllers.ZC-*.final_position: 0 .. 20 by 2, 30 .. 80 by 10, 89 deg
measure:
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(conduit_a.flow)
  - min(conduit_a.flow)
  - max(cavity_volume)
