format: 1
extends: fire-water-nitrogen
title: Fire water with a jockey pump
description: |
  The main, ring, leak and fire pumps of fire-water-nitrogen, held at the fire pumps' churn pressure by a jockey pump.
  The set points follow the usual practice: the jockey stops at churn and starts 10 psi lower, the electric pump
  starts 5 psi below that, and the diesel 10 psi lower again. No compliance with a standard is claimed.

  Assumed, besides all that fire-water-nitrogen assumes: the jockey pump, which delivers far less than one sprinkler
  takes and cannot reach the design pressure, and a 500 L vessel without which it would start every minute or two.
layout: layouts/fire-water-jockey.yaml

nodes: {service_water: null, make_up: null}

equipment:
  T1: null
  N2: null
  CV3: null
  XV-201: null
  JP1:
    type: pump
    from: storage
    to: header
    rated_flow: 20 L/min
    rated_head: 135 m
    rated_speed: 2900 rpm
    efficiency: 40 %
    inertia: 0.004 kg*m2
    curves: radial
    head_curve: [[0 L/min, 149 m], [10 L/min, 145.5 m], [20 L/min, 135 m], [30 L/min, 117.5 m]]
    running: false
    start_time: 1 s
  AC1:
    type: air_chamber
    at: header
    volume: 500 L
    height: 1.5 m
    fill: 50 %
    pressure: 13.7 bar
    polytropic_exponent: 1
    connection: {diameter: 80 mm}

sensors:
  PT-203: null
  LT-201: null
  LT-202: {measures: AC1.fill, unit: "%", range: [0 %, 100 %], deadband: 0.2 %, description: Vessel level}

controllers:
  LC-201: null
  PC-201: {start_signals: [], start_pressure: 12.97 bar}
  PC-202: {start_pressure: 12.28 bar}
  PC-203:
    type: jockey_pump
    description: Makes up the leakage
    pump: JP1
    pressure: PT-201
    start_pressure: 13.31 bar
    stop_pressure: 14 bar

expect:
  - {name: The ring stays under pressure, always: east.pressure > 4 bar}
  - {name: The vessel never runs empty, always: AC1.fill > 0 %}
