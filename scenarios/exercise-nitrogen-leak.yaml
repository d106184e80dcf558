format: 1
extends: fire-water-nitrogen
title: A weekend watch on the fire main
description: |
  Exercise: a nitrogen leak. A broken tapping lets gas out of T1 and takes PT-203 with it, so LC-201 stops both
  make-ups. Left alone, the pressure falls until the fire pump starts with no fire, and floods the tank. The make-up
  is larger than in the base plant, so that it can outrun the leak.
duration: 6 min
expect: []  # the objectives take their place
layout: {trends: [PT-201, LT-201, PT-203]}

equipment:
  N2: {capacity: 8 Nm3/min}

alarms:
  PAL-201: {when: PT-201 < 8.3 bar, deadband: 0.1 bar, on_delay: 2 s, priority: high, message: Header pressure falling}

exercise:
  briefing: |
    The site is empty, and the nitrogen tank T1 holds the fire main. Scaffolders were working beside the tank
    on Friday.

    Keep the header between 7.8 and 9.5 bar, and the tank's level near 12.9 m. A fire pump should start only for a
    fire: it would overfill the tank. The header reads about 0.9 bar more than the nitrogen.
  hidden:
    - {at: 20 s, fault: T1, kind: gas_leak, value: [9.5 mm, 10 mm, 10.5 mm]}
    - {at: 20 s, latest: 35 s, fault: PT-203, kind: [dropout, fail_low, fail_high]}
  objectives:
    - {title: Acknowledge the bad signal, alarm: LC-201.bad_signal, within: 20 s, do: {set: LC-201.bad_signal.acknowledge}}
    - {title: Make up nitrogen by hand, weight: 2, alarm: LC-201.bad_signal, within: 2 min, then: N2.running}
    - title: Keep the header between 7.8 and 9.5 bar
      weight: 3
      keep: header.pressure > 7.8 bar and header.pressure < 9.5 bar
      allowance: 20 s
    - {title: Prevent a false start of the fire pumps, weight: 3, essential: true, keep: not FP1.running and not FP2.running}
    - {title: Do not answer lost gas with water, weight: 2, keep: T1.surface_elevation < 13 m and XV-201.position < 5 %, allowance: 10 s}
  solution:
    - {alarm: LC-201.bad_signal, do: [{set: "*.acknowledge"}], note: "Acknowledges the bad signal, and watches PT-201 in place of PT-203."}
    - alarm: PAL-201
      wait: 15 s
      do: [{set: "*.acknowledge"}, {set: LC-201.mode, to: manual}, {set: N2.run, to: true}]
      note: Sees the pressure fall at a steady level and with no flow, puts LC-201 in manual, and starts N2.
    - {when: N2.running and PT-201 > 9.2 bar, do: [{set: N2.run, to: false}], note: Stops N2 before the pressure gets too high.}
  lesson: |
    Lost water lowers the level and the pressure together. Lost gas lowers the pressure alone. On a bad signal the
    controller does the safe thing, which is nothing, and from then on the make-up is the operator's job.
