format: 1
extends: fire-water-jockey
title: Hot work in the yard
description: |
  Exercise: a fire with a failed lead pump. A hydrant opens, and the electric pump starts and then trips. The diesel
  would take over, but its controller was left in manual.
duration: 4 min
expect: []  # the objectives take their place

controllers:
  PC-202: {mode: manual}

exercise:
  briefing: |
    You have the fire-water system. Welders are at work in the yard. A fitter is servicing the diesel pump FP2, and
    has its controller in manual: leave it so unless there is an emergency. He says that it is ready to run.

    If a hydrant is opened, the fire crew needs 5.5 bar in the ring for as long as water flows. Fire pumps are
    stopped by hand, and only when the flow has ended.
  hidden:
    - {at: 15 s, latest: 30 s, set: [H1.position, H2.position, H3.position], to: 100 %}
    - {at: 45 s, latest: 65 s, fault: FP1, kind: [trip, seize]}
    - {at: 160 s, set: H1.position, to: 0 %, over: 20 s}
    - {at: 160 s, set: H2.position, to: 0 %, over: 20 s}
    - {at: 160 s, set: H3.position, to: 0 %, over: 20 s}
  objectives:
    - {title: Acknowledge the flow to the yard, alarm: FAH-201, within: 20 s, do: {set: FAH-201.acknowledge}}
    - title: Get the diesel pump running
      weight: 4
      essential: true
      alarm: PAL-202
      within: 45 s
      then: FP2.running
    - {title: Keep the ring above 5.5 bar, weight: 2, keep: east.pressure > 5.5 bar, allowance: 40 s}
    - title: Keep the diesel running while a hydrant is open
      weight: 2
      after: FP2.running
      keep: FP2.running or H1.position < 50 % and H2.position < 50 % and H3.position < 50 %
    - title: Stop the diesel after the fire
      after: FP2.running and H1.position < 1 % and H2.position < 1 % and H3.position < 1 %
      within: 45 s
      then: not FP2.running
  solution:
    - {alarm: FAH-201, do: [{set: "*.acknowledge"}], note: "Acknowledges the flow, and checks that FP1 has started."}
    - alarm: PAL-202
      wait: 10 s
      do: [{set: FP2.run, to: true}, {set: "*.acknowledge"}]
      note: When FP1 fails, starts the diesel at once, by hand or by putting PC-202 in auto.
    - when: ST-202 > 2800 rpm and FT-201 < 5 m3/h
      wait: 15 s
      do: [{set: FP2.run, to: false}]
      note: Stops the diesel, in manual, when the flow has ended and the pressure holds.
  lesson: |
    A standby pump in manual stands by for nothing. The alarm that said so was there from the start of the shift.
    The jockey pump and its vessel only make up leakage, so the ring loses its pressure within seconds of the lead
    pump's failure.
