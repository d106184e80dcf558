format: 1
extends: intake-station-power-failure
title: Power failure at the intake station, with two 15 m³ chambers
description: |
  The handbook analyses one chamber with one 500 mm connection, and then recommends two of 15 m³, each with its
  own. Half the flow through each connection meets a quarter of the loss, so the swing is damped less: the
  chambers all but empty, and the main is overloaded. The expectations assert that.

  Assumed: both are 3 m high and half full. The level sequence looks after AC1 alone.

equipment:
  AC1: {volume: 15 m3, gas_volume: 7.5 m3}
  AC2:
    type: air_chamber
    at: header
    volume: 15 m3
    height: 3 m
    gas_volume: 7.5 m3
    polytropic_exponent: 1.2
    connection: {diameter: 500 mm, loss_in: 1.5625, loss_out: 1.5625}
    absorption: 20 %/d

expect:
  - {name: The column never separates, never: main.cavity_volume > 0 m3}
  - {name: The chambers all but empty, after: not P1.powered, within: 15 s, then: AC1.fill < 2 % and AC2.fill < 2 %}
  - {name: The design pressure is exceeded, after: not P1.powered, within: 30 s, then: main.pressure_max > 8 bar}

layout:
  places:
    AC2: {at: [39.4, 3.4], size: [3.4, 5.4], via: [[35.2, 12.4], [35.2, 7.2]], label: right}
