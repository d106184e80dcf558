import json
import sys
import time

from ptsnet.simulation.sim import PTSNETSimulation

case = json.loads(sys.argv[1])
settings = {
    "time_step": case["time_step"],
    "duration": case["steps"] * case["time_step"],
    "default_wave_speed": case["wave_speed"],
    "wave_speed_method": "user",
    "save_results": False,
}
for repeat, _ in enumerate(sys.stdin):
    simulation = PTSNETSimulation(f"run{repeat}", case["file"], dict(settings))
    simulation.define_valve_operation(case["valve"], 1, 0, 0, case["closing_time"])
    simulation.initialize()
    start = time.perf_counter()
    simulation.run()
    print("TIMED", time.perf_counter() - start, max(simulation["node"].head[case["watched"]]), flush=True)
