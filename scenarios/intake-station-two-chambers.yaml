format: 1
extends: intake-station-power-failure
title: Power failure at the intake station, with two 15 m³ chambers
description: |
  The handbook analyses one chamber with one 500 mm connection, and then recommends two of 15 m³, each with its
  own. Half the flow through each connection meets a quarter of the loss, so the swing is damped less.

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
