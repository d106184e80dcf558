"""A scenario over every combination of some fields' values."""

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from plantsim.scenario import Scenario
from plantsim.studies.sweeps import measures
from plantsim.studies.sweeps.case import Case
from plantsim.studies.sweeps.errors import StudyError
from plantsim.studies.sweeps.output import Sweep, write_sweep
from plantsim.studies.sweeps.study import Progress, Settings, Study
from plantsim.studies.sweeps.values import MAX_CASES, Distribution, read_values


def sweep(
    scenario: Scenario | str | Path,
    vary: Mapping[str, object] | None = None,
    *,
    variants: Mapping[str, Settings] | None = None,
    fixed: Settings | None = None,
    measure: Sequence[str] = (),
    samples: int = 100,
    seed: int = 0,
    title: str = "",
    description: str = "",
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    controllers: Sequence[str | Path] = (),
    progress: Progress | None = None,
) -> Sweep:
    """Run each of the named `variants` with every combination of the values in `vary`.

    `fixed` is set in every case. Fields with a distribution are drawn together, `samples` times. With
    `out`, the table and the plots are written there, and the cases that it holds are not run again.
    """
    if not vary and not variants:
        raise StudyError("nothing varies: give a field and its values")
    combinations, drawn = _combinations(vary or {}, samples, seed, len(variants or "1"))
    groups = {
        name: [[*own.items(), *each.items()] for each in combinations]
        for name, own in (variants or {"": {}}).items()
    }
    study = Study(scenario, fixed, measure or measures.DEFAULT, controllers, out, workers, scheduler)
    study.check(groups.values())
    with study:
        outcomes = study.run([changes for group in groups.values() for changes in group], progress)
    labels = itertools.product(groups, combinations)
    named: list[Case] = [
        dataclasses.replace(case, name=name, settings=settings)
        for case, (name, settings) in zip(outcomes, labels, strict=True)
    ]
    found = Sweep(named, study.units, study.document, drawn)
    if study.out:
        heading = title or f"Sweep of: {study.scenario.title or study.scenario.name}"
        facts = [f"Scenario {study.scenario.name}", *[f"seed {seed}"] * bool(drawn)]
        write_sweep(
            found,
            study.out,
            title=heading,
            description=description,
            facts=facts,
            changes={"every case": fixed, **(variants or {})} if fixed else variants or {},
        )
    return found


def _combinations(
    vary: Mapping[str, object], samples: int, seed: int, variants: int
) -> tuple[list[Settings], list[str]]:
    """Every case's values, and the fields that are random. Each combination gets the same draws."""
    lists: dict[str, list[object]] = {}
    random: dict[str, Distribution] = {}
    for field, given in vary.items():
        try:
            values = read_values(given)
        except StudyError as error:
            raise StudyError(f"{field}: {error}") from None
        if isinstance(values, Distribution):
            random[field] = values
        else:
            lists[field] = values
    if random and (samples < 1 or seed < 0):
        raise StudyError("there must be at least one sample, and the seed cannot be negative")
    count = math.prod(map(len, lists.values())) * (samples if random else 1) * variants
    if count > MAX_CASES:
        raise StudyError(f"this makes {count:,} cases, and the limit is {MAX_CASES:,}")
    draws = list(
        zip(*(each.sample(field, seed, samples) for field, each in random.items()), strict=True)
    ) or [()]
    rows = itertools.product(itertools.product(*lists.values()), draws)
    return [dict(zip([*lists, *random], listed + draw, strict=True)) for listed, draw in rows], list(random)
