format: 1
title: Two equal short risers, for the methods against high pressure
description: |
  The power fails at 1 s, the flow reverses, and a sluggish swing check valve slams on it. Methods 10 to 15
  each protect one of the two lines and leave the one named bare as it is.
duration: 30 s

nodes:
  sump: {type: reservoir, head: 1 m}
  discharge: {type: junction}
  header: {type: junction}
  basin: {type: reservoir, head: 98 m, elevation: 60 m}
  bare-discharge: {type: junction}
  bare-header: {type: junction}

equipment:
  P1: {type: pump, from: sump, to: discharge, rated_flow: 100 L/s, rated_head: 100 m, rated_speed: 2950 rpm, inertia: 6 kg*m2, curves: radial, check_valve: none}
  CV1: {type: check_valve, from: discharge, to: header, diameter: 300 mm, loss_coefficient: 2, closing: late, closing_time: 0.3 s}
  main: {type: pipe, from: header, to: basin, length: 220 m, diameter: 300 mm, wave_speed: 1100 m/s, friction_factor: 0.02, design_pressure: 14 bar, profile: [[110 m, 0 m]]}
  bare-pump: {type: pump, from: sump, to: bare-discharge, rated_flow: 100 L/s, rated_head: 100 m, rated_speed: 2950 rpm, inertia: 6 kg*m2, curves: radial, check_valve: none}
  bare-check: {type: check_valve, from: bare-discharge, to: bare-header, diameter: 300 mm, loss_coefficient: 2, closing: late, closing_time: 0.3 s}
  bare-main: {type: pipe, from: bare-header, to: basin, length: 220 m, diameter: 300 mm, wave_speed: 1100 m/s, friction_factor: 0.02, design_pressure: 14 bar, profile: [[110 m, 0 m]]}

events:
  - {at: 1 s, set: mains.power, to: false}

expect:
  - {name: The bare line passes its design pressure, after: not bare-pump.running, within: 10 s, then: bare-header.pressure > 14 bar}
