"""Runs the plants, and puts each table under its `<!-- table: name -->` in the manual."""

import re

from benchmarks.plants import PAGES, SLOT, fire_water, markdown, methods, plot, stations


def fill(slot: re.Match[str]) -> str:
    print(slot["name"], flush=True)
    return slot["start"] + markdown((stations.TABLES | fire_water.TABLES | methods.TABLES)[slot["name"]]())


for page in PAGES:
    page.write_text(SLOT.sub(fill, page.read_text(encoding="utf-8")), encoding="utf-8")
plot.draw()
