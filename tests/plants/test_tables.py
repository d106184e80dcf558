"""The manual's tables are what the plants give today. `python -m benchmarks.plants` renews them."""

import re

import pytest

from benchmarks.plants import PAGES, SLOT, fire_water, markdown, methods, stations

NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
TABLES = stations.TABLES | fire_water.TABLES | methods.TABLES
PRINTED = {slot["name"]: slot["table"] for page in PAGES for slot in SLOT.finditer(page.read_text("utf-8"))}


def test_every_table_has_its_place():
    assert PRINTED.keys() == TABLES.keys()


@pytest.mark.parametrize("name", sorted(TABLES.keys() - {"leakage"}))  # that one takes two simulated days
def test_a_table_is_current(name):
    fresh, printed = markdown(TABLES[name]()), PRINTED[name]
    assert NUMBER.sub("#", printed) == NUMBER.sub("#", fresh)
    numbers = [[float(number) for number in NUMBER.findall(table)] for table in (printed, fresh)]
    assert numbers[0] == pytest.approx(numbers[1], rel=0.03, abs=0.11)
