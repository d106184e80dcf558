format: 1
extends: two-stage-closure
title: Stopping a pump by hand
description: |
  Exercise: an order of actions, and a good first one. The pump has no check valve, so its valve must be shut before
  it stops. The actuator is slower than the briefing says, which catches a trainee who goes by the clock.
duration: 3 min
expect: []  # the objectives take their place

exercise:
  briefing: |
    P1 is to be stopped for maintenance within two and a half minutes. The closure controller ZC-401 is for trips,
    and its fast stroke is hard on the main, so this stop is made by hand.

    Put ZC-401 in manual, shut V1, and stop P1 only when the valve is shut. The valve usually takes 20 s. Do not
    leave the pump running against it for more than half a minute.
  hidden:
    - {at: 0 s, fault: V1, kind: slow, value: [35 %, 45 %, 55 %]}
  objectives:
    - title: "Manual, then the valve, then the pump"
      weight: 2
      order: [{set: ZC-401.mode, to: manual}, {set: V1.position, to: 0 %}, {set: P1.run, to: false}]
    - {title: Stop the pump, weight: 3, essential: true, within: 150 s, then: not P1.running and V1.position < 1 %}
    - {title: Stop it only with the valve shut, weight: 3, essential: true, avoid: {set: P1.run, to: false}, while: V1.position > 2 %}
    - {title: Do not churn against the shut valve, keep: not P1.running or V1.position > 1 %, allowance: 30 s}
    - {title: Keep the main within its design pressure, keep: main.pressure_max < 10 bar}
  solution:
    - wait: 10 s
      do: [{set: ZC-401.mode, to: manual}, {set: V1.position, to: 0 %}]
      note: Puts ZC-401 in manual, and shuts V1.
    - {when: V1.position < 0.5 %, do: [{set: P1.run, to: false}], note: "Watches the valve's position, not the clock, and then stops P1."}
  lesson: |
    With no check valve, a pump that stops with its valve open is driven backwards by the main. A command says where
    a valve should go; only its feedback says where it is.
