format: 1
extends: condenser-cooling-power-failure
title: Condenser cooling water, all pumps trip and the valves shut
description: |
  The valves shut in 30 s, against a column that is still moving. As in the paper, it separates, and rejoins with
  short spikes. The expectations assert that damage. The height of such a spike is only a rough guide.

controllers:
  ZC-301: &shut {final_position: 0 deg}
  ZC-302: *shut
  ZC-303: *shut
  ZC-304: *shut

expect:
  - {name: The column separates, after: not P1.powered, within: 31 s, then: branch1.cavity_volume > 0 m3}
  - {name: It rejoins with a spike, after: not P1.powered, within: 70 s, then: manifold_a.pressure > 2.5 bar}
