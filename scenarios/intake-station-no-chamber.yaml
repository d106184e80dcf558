format: 1
extends: intake-station-power-failure
title: Power failure at the intake station, without its air chamber
description: |
  The pumps run down in about a second, and nothing feeds the main. The column separates, as the handbook finds,
  and the main is overloaded when it rejoins. The expectations assert that damage. The height of a peak that
  follows a separation is only a rough guide.

equipment: {AC1: null, K1: null, K2: null, XV-101: null}
sensors: {LT-101: null, LG-101: null, PT-102: null}
controllers: {LC-101: null}
alarms: {YA-101: null}

expect:
  - {name: The column separates, after: not P1.powered, within: 5 s, then: main.cavity_volume > 0 m3}
  - {name: The design pressure is exceeded, after: not P1.powered, within: 60 s, then: main.pressure_max > 8 bar}
