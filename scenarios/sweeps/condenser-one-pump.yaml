format: 1
scenario: condenser-cooling
title: One pump of four trips, and its valve shuts in a time
description: >
  Chang and Chung's figures 7 and 8. The paper finds reverse flow beyond 4 s, reverse rotation beyond 10 s, and
  separation at 1 s.
set:
  events: [{at: 1 s, fault: P1, kind: trip}]
  controllers.ZC-301: {closing_rate: null, final_position: 0 deg}
vary:
  controllers.ZC-301.closing_time: 1 .. 6 by 1, 8, 10, 12, 15 .. 30 s by 5
measure:
  - min(P1.speed)
  - min(P1.flow)
  - max(P2.flow)
  - max(manifold_a.head)
  - min(manifold_a.head)
  - max(cavity_volume)
