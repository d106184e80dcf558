"""The picture on docs/fire-water.md."""

from matplotlib.figure import Figure

from benchmarks.plants import BAR, DOCS, run
from benchmarks.plants.fire_water import DESIGN_PRESSURE


def draw() -> None:
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    axes = figure.subplots()
    for name, label in (("jockey", "jockey pump"), ("nitrogen", "nitrogen tank")):
        results = run(f"fire-water-{name}-fire", interval=0.1)
        axes.plot(results.times, results.series["east.pressure"] / BAR, label=label, linewidth=0.9)
    for event, label in zip(results.scenario.events, ("hose opens", "FP1 trips", "hose shuts"), strict=True):
        axes.axvline(event.at or 0.0, color="0.7", linewidth=0.6)
        axes.text((event.at or 0.0) + 2, 5.3, label, color="0.3")
    axes.axhline(DESIGN_PRESSURE, color="0.3", linestyle="--", linewidth=0.8, label="design pressure")
    axes.set(xlabel="time, s", ylabel="pressure at the hydrant, bar", xlim=(0, results.time), ylim=(5, 16))
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.33), frameon=False)
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images" / "fire-water.png", dpi=110)
