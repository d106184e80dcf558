format: 1
extends: intake-station
title: A storm over the intake station
description: |
  Exercise: restart after a blackout. The power fails and returns within a minute, while the main is still swinging.
  One of the duty pumps then fails to start, so a standby pump is needed.
duration: 5 min
expect: []  # the objectives take their place

exercise:
  briefing: |
    You have the intake station. Six pumps deliver 11,400 m³/h, and P7 and P8 stand by. A thunderstorm is crossing
    the line that feeds the station.

    The treatment works needs the flow of six pumps, and cannot take more. After a power failure the pumps do not
    restart by themselves. The transformer can run up only one motor at a time, which takes five seconds.
  hidden:
    - {at: 15 s, latest: 30 s, set: mains.power, to: false}
    - {at: 40 s, fault: [P2, P3, P4, P5], kind: fail_to_start}
    - {at: 65 s, latest: 75 s, set: mains.power, to: true}
  objectives:
    - {title: Acknowledge the power failure, alarm: EA-101, within: 20 s, do: {set: EA-101.acknowledge}}
    - title: Bring the delivery back to that of six pumps
      weight: 4
      essential: true
      alarm: FAL-101
      within: 150 s
      then: FT-101 > 11000 m3/h
    - title: Run up one motor at a time
      weight: 2
      avoid: {set: P*.run, to: true}
      while: >-
        P1.running and P1.speed < 1000 rpm or P2.running and P2.speed < 1000 rpm or
        P3.running and P3.speed < 1000 rpm or P4.running and P4.speed < 1000 rpm or
        P5.running and P5.speed < 1000 rpm or P6.running and P6.speed < 1000 rpm or
        P7.running and P7.speed < 1000 rpm or P8.running and P8.speed < 1000 rpm
    - {title: Do not flood the treatment works, keep: main.flow < 12800 m3/h, allowance: 20 s}
    - {title: Leave the air in the chamber during the surge, weight: 2, keep: XV-101.position < 1 % or LC-101.mode == auto}
  solution:
    - alarm: EA-101
      do: [{set: EA-101.acknowledge}]
      note: Acknowledges the power failure, and leaves LC-101 to wait out the swings of the level.
    - alarm: FAL-101
      do: [{set: "*.acknowledge"}, {set: P1.run, to: true}]
      note: With the power back, starts the pumps one by one, and sees each reach its speed.
    - {alarm: FAL-101, wait: 15 s, do: [{set: P2.run, to: true}]}
    - {alarm: FAL-101, wait: 25 s, do: [{set: P3.run, to: true}]}
    - {alarm: FAL-101, wait: 35 s, do: [{set: P4.run, to: true}]}
    - {alarm: FAL-101, wait: 45 s, do: [{set: P5.run, to: true}]}
    - {alarm: FAL-101, wait: 55 s, do: [{set: P6.run, to: true}]}
    - alarm: FAL-101
      wait: 65 s
      do: [{set: P7.run, to: true}, {set: "*.acknowledge"}]
      note: Notices that one pump has stayed at rest, and starts one standby pump in its place.
  lesson: |
    The level alarms after a power failure come from the surge itself: the chamber feeds the main, and then takes the
    returning water. Its air is what protects the main, so nothing should be vented. An accepted command is not a
    running pump: check the speed and the flow.
