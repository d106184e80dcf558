format: 1
extends: condenser-cooling
title: Full load on the cooling water
description: |
  Exercise: one condenser pump trips. Its valve closes only to 45°, which suits the loss of all four, so the other
  three drive water back through it and the condensers go short.
duration: 4 min
expect: []  # the objectives take their place

exercise:
  briefing: |
    The turbine is at full load, and four pumps cool its two condensers. Each condenser needs 16 m³/s, which three
    pumps can just give. With less, the turbine soon loses its vacuum.

    The pumps have no check valves. When one stops, its controller closes its butterfly valve halfway and holds it
    there. To move a valve yourself, put its controller in manual.
  hidden:
    - {at: 15 s, latest: 40 s, fault: [P1, P2, P3, P4], kind: trip}
  objectives:
    - {title: Acknowledge the trip, alarm: XA-30*, within: 20 s, do: {set: XA-30*.acknowledge}}
    - title: "Take over the valve, then shut it"
      order: [{set: ZC-30*.mode, to: manual}, {set: V*.position, to: 0 %}]
    - title: Shut off the reverse flow
      weight: 4
      essential: true
      alarm: XA-30*
      within: 100 s
      then: >-
        (not P1.tripped or V1.position < 1 %) and (not P2.tripped or V2.position < 1 %) and
        (not P3.tripped or V3.position < 1 %) and (not P4.tripped or V4.position < 1 %)
    - title: Keep 16 m³/s through each condenser
      weight: 2
      keep: condenser_a.flow > 16 m3/s and condenser_b.flow > 16 m3/s
      allowance: 30 s
    - title: Leave the running pumps' valves open
      weight: 2
      keep: >-
        (not P1.running or V1.position > 90 %) and (not P2.running or V2.position > 90 %) and
        (not P3.running or V3.position > 90 %) and (not P4.running or V4.position > 90 %)
  solution:
    - {alarm: XA-30*, do: [{set: "*.acknowledge"}], note: "Acknowledges the trip, and finds the pump that turns backwards."}
    - alarm: FAL-301
      wait: 20 s
      do: [{set: ZC-301.mode, to: manual}, {set: V1.position, to: 0 %}]
      note: Puts that pump's valve controller in manual, and shuts the valve.
    - {alarm: FAL-302, wait: 20 s, do: [{set: ZC-302.mode, to: manual}, {set: V2.position, to: 0 %}]}
    - {alarm: FAL-303, wait: 20 s, do: [{set: ZC-303.mode, to: manual}, {set: V3.position, to: 0 %}]}
    - {alarm: FAL-304, wait: 20 s, do: [{set: ZC-304.mode, to: manual}, {set: V4.position, to: 0 %}]}
  lesson: |
    Holding the valves half open protects the condensers when all the pumps stop, for shutting them would part the
    column. When only one stops, its half-open valve is a way back to the sea for the others' water.
