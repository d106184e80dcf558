format: 1
scenario: condenser-cooling
title: All pumps trip, and the valves close to 45° in a time
description: >
  Chang and Chung's figure 6. The paper finds separation at 3 s.
set:
  events: [{at: 1 s, set: mains.power, to: false}]
  controllers.ZC-*.closing_rate: null
vary:
  controllers.ZC-*.closing_time: 0.5, 1 .. 5 by 1, 7.5, 10 .. 30 s by 5
measure:
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(conduit_a.flow)
  - min(conduit_a.flow)
  - max(cavity_volume)
