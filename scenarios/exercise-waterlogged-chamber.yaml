format: 1
extends: intake-station
title: Taking over from the night shift
description: |
  Exercise: a waterlogged chamber with a failed compressor. The chamber starts short of air, the main compressor
  trips, and a small leak goes on. The backup compressor would not start by itself until L4.
duration: 6 min
expect: []  # the objectives take their place

equipment:
  AC1: {gas_volume: 13.3 m3}

alarms:
  XA-102: {when: K1.tripped or K2.tripped, priority: high, message: A compressor has tripped}

exercise:
  briefing: |
    The night shift had the compressors isolated for some hours, and has just put them back in service. The air
    chamber is short of air, so its water level is high.

    The main is fully protected only with the level between L2 (48 %) and L3 (53 %). Get it there, and keep the
    delivery going meanwhile. Before you work equipment that a controller owns, put that controller in manual.
  hidden:
    - {at: 0 s, fault: AC1, kind: gas_leak, value: [1.5 mm, 2 mm]}
    - {at: 15 s, latest: 40 s, fault: K1, kind: trip}
  objectives:
    - {title: Acknowledge the trip, alarm: XA-102, within: 20 s, do: {set: XA-102.acknowledge}}
    - {title: Start the backup compressor, weight: 2, alarm: XA-102, within: 60 s, then: K2.running}
    - {title: Bring the level below L3, weight: 4, essential: true, within: 330 s, then: AC1.fill < 53 %}
    - {title: "Take over, then start the compressor", order: [{set: LC-101.mode, to: manual}, {set: K2.run, to: true}]}
    - {title: Do not vent a chamber that is short of air, weight: 2, keep: XV-101.position < 1 %}
    - {title: Keep the delivery going, keep: main.flow > 10500 m3/h}
  solution:
    - {alarm: XA-102, do: [{set: "*.acknowledge"}], note: "Acknowledges the trip, and sees that the level has stopped falling."}
    - alarm: XA-102
      wait: 20 s
      do: [{set: LC-101.mode, to: manual}, {set: K2.run, to: true}]
      note: Does not wait for L4, but puts LC-101 in manual and starts K2.
    - {when: LT-101 < 50 %, do: [{set: K2.run, to: false}], note: Stops K2 once the level is well inside its band.}
  lesson: |
    A high level means too little air, and the vent makes that worse. The backup compressor starts by itself only at
    L4 and stops again at L4a, so with the main compressor out the sequence alone never brings the level back.
