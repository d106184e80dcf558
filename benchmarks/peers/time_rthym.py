import json
import sys
import time

import rthym_moc

FOOT = 0.3048
case = json.loads(sys.argv[1])


def make(kind, **fields):
    made = kind()
    for name, value in fields.items():
        setattr(made, name, value)
    return made


def single_pipe(length, diameter, roughness, head, flow):
    """Its importer would add two stub pipes around the valve. This is the least work that it can do."""
    solver, gpm = rthym_moc.MOCSolver(), flow / FOOT**3 / rthym_moc.GPM_TO_CFS
    solver.add_node(make(rthym_moc.NodeInput, id="R", type="PressureBoundary", head=head / FOOT))
    solver.add_node(
        make(rthym_moc.NodeInput, id=case["watched"], type="Junction", demand=gpm, head=head / FOOT)
    )
    sizes = {"length": length / FOOT, "diameter": diameter / 0.0254, "roughness": roughness, "flow_gpm": gpm}
    solver.add_pipe(make(rthym_moc.PipeInput, id="P", from_node="R", to_node=case["watched"], **sizes))
    solver.set_demand_schedule(case["watched"], [(0.0, gpm), (case["closing_time"], 0.0)])
    return solver


seconds = []
for _ in range(case["repeats"]):
    if case["pipe"]:
        solver = single_pipe(**case["pipe"])
    else:
        solver = rthym_moc.load_inp(case["file"])
        solver.set_valve_schedule(f"_VALVE_{case['valve']}", [(0.0, 100.0), (case["closing_time"], 0.0)])
    start = time.perf_counter()
    results = solver.run(total_time=case["steps"] * case["time_step"], dt=case["time_step"], k_bru=0.0)
    seconds.append(time.perf_counter() - start)
print(json.dumps({"seconds": seconds, "peak": max(results["node_head"][case["watched"]]) * FOOT}))
