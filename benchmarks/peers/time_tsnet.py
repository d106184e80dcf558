import json
import sys
import time

import tsnet

case = json.loads(sys.argv[1])
for _ in sys.stdin:
    model = tsnet.network.TransientModel(case["file"])
    model.set_wavespeed(case["wave_speed"])
    model.set_time(case["steps"] * case["time_step"], case["time_step"])
    model.valve_closure(case["valve"], [case["closing_time"], 0.0, 0.0, 1])
    model = tsnet.simulation.Initializer(model, 0, "DD")
    start = time.perf_counter()
    model = tsnet.simulation.MOCSimulator(model, "no", "steady")
    # It fits the time step to its grid, so it makes a few steps more or fewer than were asked for.
    heads = model.get_node(case["watched"]).head
    print("TIMED", (time.perf_counter() - start) * case["steps"] / len(heads), max(heads), flush=True)
