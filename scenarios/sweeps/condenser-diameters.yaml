format: 1
scenario: condenser-cooling
title: All pumps trip, with conduits of other diameters
description: >
  After Chang and Chung's figure 15: the outfall's length at which the column separates, for four sizes of all the
  pipes. The pumps, valves and condensers stay as they are.
set:
  events: [{at: 1 s, set: mains.power, to: false}]
vary:
  equipment.culvert.length: 40.6 .. 284.2 m by 40.6
  ? equipment.branch?.diameter, equipment.conduit_?.diameter, equipment.cross_tie.diameter,
    equipment.drop_?.diameter, equipment.culvert.diameter
  : 0.875, 1, 1.125, 1.25 x
measure:
  - min(outlet_box_a.pressure)
  - max(cavity_volume)
