"""Writes the samples of the stored formats: python tests/simulation/stored_samples.py

Users hold files like these, so a released sample is never written again. A test that fails on one means that
the change has to be made compatible.
"""

from pathlib import Path

import plantsim

SAMPLES = Path(__file__).parent / "samples"

if __name__ == "__main__":
    simulation = plantsim.Simulation(
        plantsim.load(SAMPLES / "plant.yaml"), out=SAMPLES / "results", interval=1
    )
    simulation.advance(3.5)
    simulation.command("PAL.acknowledge", origin="remote")
    simulation.instruct({"at": "7 s", "fault": "PT", "kind": "bias", "value": "0.1 bar"})
    simulation.advance(0.53)
    snapshot = simulation.snapshot()
    snapshot.save(SAMPLES / "snapshot.json")
    simulation.command("V1.position", 100)
    simulation.advance(2)
    simulation.restore(snapshot)
    simulation.advance(12 - simulation.time)
    simulation.finish()
