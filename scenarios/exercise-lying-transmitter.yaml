format: 1
extends: intake-station
title: A quiet afternoon at the intake station
description: |
  Exercise: a lying level transmitter. LT-101 drifts low with good quality, so LC-101 opens the vent and throws away
  the air. Only the gauge LG-101 tells the truth.
duration: 6 min
expect: []  # the objectives take their place
layout: {trends: [LT-101, LG-101, PT-101]}

alarms:
  ZA-101: {when: XV-101.position > 50 %, priority: medium, message: The chamber's vent is open}
  LAH-101: {when: LG-101 > 57 %, deadband: 1 %, on_delay: 3 s, priority: high, message: Chamber level gauge high}

exercise:
  briefing: |
    The station has run steadily all day, and the level sequence LC-101 is in auto. An instrument technician was at
    work around the air chamber this morning.

    See that the main stays protected: the chamber's level belongs between L2 (48 %) and L3 (53 %). The transmitter
    LT-101 drives the sequence, and the gauge LG-101 is independent of it.
  hidden:
    - {at: 10 s, latest: 30 s, fault: LT-101, kind: drift, value: [-7 %, -8 %, -9 %], over: 1 min}
  objectives:
    - {title: Acknowledge the open vent, alarm: ZA-101, within: 20 s, do: {set: ZA-101.acknowledge}}
    - {title: Take the sequence off the bad reading, weight: 2, alarm: ZA-101, within: 60 s, then: LC-101.mode == manual}
    - {title: Shut the vent, weight: 2, alarm: ZA-101, within: 75 s, then: XV-101.position < 1 % and LC-101.mode == manual}
    - {title: Keep the true level below L4, weight: 3, essential: true, keep: AC1.fill < 60 %}
    - {title: Put the lost air back, weight: 2, alarm: ZA-101, within: 2 min, then: K1.running or K2.running}
    - {title: Stay in manual while the transmitter lies, avoid: {set: LC-101.mode, to: auto}, while: LC-101.mode == manual}
  solution:
    - {alarm: ZA-101, do: [{set: ZA-101.acknowledge}], note: "Asks why a steady plant should have too much air, and compares LT-101 with LG-101."}
    - alarm: ZA-101
      wait: 35 s
      do: [{set: LC-101.mode, to: manual}, {set: XV-101.position, to: 0 %}, {set: K1.run, to: true}]
      note: Puts LC-101 in manual, shuts the vent, and runs a compressor.
    - {when: K1.running and LG-101 < 50 %, do: [{set: K1.run, to: false}], note: "Holds the level by the gauge, and stays in manual."}
  lesson: |
    A transmitter can be wrong and still report good quality. The sequence believed it, and vented the air that
    protects the main. Air does not appear by itself: with no compressor running and a steady pressure, a falling
    level is a reason to doubt the instrument.
