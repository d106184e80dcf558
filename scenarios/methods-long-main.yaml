format: 1
title: Two equal long mains, for the methods against low pressure
description: |
  The power fails at 1 s, and the column separates on the ridge. Methods 1 to 9 each protect one of the two
  lines and leave the one named bare as it is. They are numbered as in the pump handbook.
duration: 60 s

nodes:
  sump: {type: reservoir, head: 1 m}
  header: {type: junction, elevation: 2 m}
  ridge: {type: junction, elevation: 10 m}
  basin: {type: reservoir, head: 30 m, elevation: 26 m}
  bare-header: {type: junction, elevation: 2 m}
  bare-ridge: {type: junction, elevation: 10 m}

equipment:
  P1: {type: pump, from: sump, to: header, rated_flow: 100 L/s, rated_head: 40 m, rated_speed: 1450 rpm, inertia: 2 kg*m2, curves: radial}
  main: {type: pipe, from: header, to: ridge, length: 1000 m, diameter: 300 mm, wave_speed: 1000 m/s, friction_factor: 0.02}
  tail: {type: pipe, from: ridge, to: basin, length: 600 m, diameter: 300 mm, wave_speed: 1000 m/s, friction_factor: 0.02, profile: [[200 m, 0 m], [500 m, 0 m]]}
  bare-pump: {type: pump, from: sump, to: bare-header, rated_flow: 100 L/s, rated_head: 40 m, rated_speed: 1450 rpm, inertia: 2 kg*m2, curves: radial}
  bare-main: {type: pipe, from: bare-header, to: bare-ridge, length: 1000 m, diameter: 300 mm, wave_speed: 1000 m/s, friction_factor: 0.02}
  bare-tail: {type: pipe, from: bare-ridge, to: basin, length: 600 m, diameter: 300 mm, wave_speed: 1000 m/s, friction_factor: 0.02, profile: [[200 m, 0 m], [500 m, 0 m]]}

events:
  - {at: 1 s, set: mains.power, to: false}

expect:
  - {name: The bare line separates, after: not bare-pump.running, within: 10 s, then: bare-main.cavity_volume > 0 m3}
