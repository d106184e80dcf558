"""Small plants for tests of the simulation and the command line. Keywords replace a plant's sections."""

import json

import yaml
from hypothesis import strategies as st

import plantsim
from plantsim.scenario import from_document

_LINE = yaml.safe_load("""
format: 1
duration: 5 s
solver: {time_step: 0.01 s}
nodes:
  lake: {type: reservoir, head: 100 m}
  inlet: {type: junction}
  air: {type: outlet}
equipment:
  main: {type: pipe, from: lake, to: inlet, length: 200 m, diameter: 300 mm, wave_speed: 1000 m/s,
         friction_factor: 0.02}
  V1: {type: valve, from: inlet, to: air, cda: 0.001 m2}
""")
_STATION = yaml.safe_load("""
format: 1
duration: 20 s
solver: {time_step: 0.02 s}
nodes:
  sump: {type: reservoir, head: 2 m}
  header: {type: junction}
  outfall: {type: junction}
  basin: {type: reservoir, head: 40 m}
equipment:
  P1: &pump {type: pump, from: sump, to: header, rated_flow: 0.1 m3/s, rated_head: 42 m,
             rated_speed: 1450 rpm, inertia: 2 kg*m2, curves: radial, start_time: 1 s}
  P2: {<<: *pump, supply: second}
  P3: {<<: *pump, running: false}
  AC1: {type: air_chamber, at: header, volume: 6 m3, height: 2 m, fill: 50 %,
        connection: {diameter: 150 mm, loss_in: 4, loss_out: 2}}
  K1: {type: compressor, at: AC1, capacity: 1 Nm3/min}
  XV: {type: vent, at: AC1, diameter: 10 mm}
  main: {type: pipe, from: header, to: outfall, length: 400 m, diameter: 400 mm, wave_speed: 1000 m/s,
         friction_factor: 0.02}
  V1: {type: valve, from: outfall, to: basin, cda: 0.1 m2, travel_time: 10 s}
""")
CONTROLS = yaml.safe_load("""
sensors:
  PT: {measures: header.pressure, range: [-1 bar, 10 bar], noise: 0.01 bar}
  LT: {measures: AC1.fill, range: [0 %, 100 %], noise: 0.1 %, lag: 0.5 s}
  FT: {measures: main.flow, range: [-1000 m3/h, 1000 m3/h], period: 0.7 s}
controllers:
  LC:
    type: air_chamber_level
    level: LT
    main_compressor: K1
    vent: XV
    levels: {L1: 5 %, L1a: 40 %, L2: 47 %, L3: 53 %, L4a: 56 %, L4: 60 %, L5: 66 %}
    delay: 1 s
alarms:
  PAL: {when: PT < 3 bar, message: Header pressure low}
""")
POWER_CUT = {"at": "1 s", "set": "mains.power", "to": False}
STEPS = st.one_of(
    st.sampled_from([0, 0.001, 0.03, 0.1, 0.25, 1, 3.7]),
    st.tuples(
        st.sampled_from(["P1.run", "P3.run", "K1.run", "LC.mode", "PAL.acknowledge"]), st.integers(0, 1)
    ),
    st.tuples(st.sampled_from(["V1.position", "XV.position"]), st.sampled_from([0, 35.5, 100, "wide"])),
    st.sampled_from(
        [
            {"set": "mains.power", "to": False},
            {"set": "mains.power", "to": True, "at": "4.05 s"},
            {"set": "V1.position", "to": 20, "over": "2 s", "when": "header.pressure < 3 bar"},
            {"fault": "P2", "kind": "trip"},
            {"fault": "main", "kind": "burst", "at": "2.5 s"},
            {"fault": "V1", "kind": "slow"},
            {"clear": "P2"},
            {"clear": "main"},
        ]
    ),
)
"""What may be done to the station, for `act`."""


def line(**sections):
    """A reservoir, a pipe and a valve."""
    return from_document(_changed(_LINE, sections), "line")


def station(**sections):
    """Two pumps running and one standing by, with an air chamber. Add `CONTROLS` for its instruments."""
    return from_document(_changed(_STATION, sections), "station")


def started(plant, **sections):
    return plantsim.Simulation(plant(**sections))


def saved(scenario, folder):
    """The path of a file that holds the scenario."""
    path = folder / f"{scenario.name}.json"
    path.write_text(json.dumps(scenario.document))
    return path


def act(simulation, step):
    """Advance by a number, give a command from a pair, or take an instructor's event."""
    if isinstance(step, dict):
        assert simulation.instruct(step)
    elif isinstance(step, tuple):
        simulation.command(*step)
    else:
        simulation.advance(step)


def logged(simulation, *kinds):
    return [(event.time, event.message) for event in simulation.events if event.kind in kinds]


def _changed(document, sections):
    added = {key: document[key] | sections[key] for key in ("nodes", "equipment") if key in sections}
    return document | sections | added
