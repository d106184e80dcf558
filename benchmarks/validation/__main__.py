"""Writes docs/validation.md and its plots: python -m benchmarks.validation"""

import re
from pathlib import Path
from textwrap import TextWrapper

from matplotlib.figure import Figure

from . import Case, Row, condenser, formulas, oscillations, pump_trips, separation, textbook, time_step

DOCS = Path(__file__).parents[2] / "docs"
fill = TextWrapper(110, break_on_hyphens=False).fill
MODULES = (textbook, pump_trips, separation, oscillations, time_step, condenser, formulas)


def number(value: float | tuple[float, float] | str, unit: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return f"{value[0]:g} to {value[1]:g} {unit}".strip()
    digits = 5 if unit == "m" and abs(value) > 100 else 2 if unit == "%" and abs(value) < 10 else 4
    return f"{float(f'{value:.{digits}g}' if abs(value) > 1e-3 else 0):,g} {unit}".strip().replace("-", "−")


def line(row: Row) -> str:
    difference = aim = ""
    scale, unit = (100, "%") if row.relative else (1, row.unit)
    if row.difference is not None:
        difference = f"{row.difference * scale:+z.{1 if row.relative or unit == 'ms' else 3}f} {unit}"
    if row.aim is not None:
        aim = f"{row.aim * scale:g} {unit}"
    verdict = {True: "met", False: "**missed.**", None: ""}[row.agrees]
    values = number(row.published, row.unit), number(row.ours, row.unit), difference.replace("-", "−"), aim
    return f"| {row.quantity} | {' | '.join(values)} | {f'{verdict} {row.remark}'.strip()} |"


def anchor(case: Case) -> str:
    return re.sub(r"[^\w-]", "", case.title.lower().replace(" ", "-"))


def section(case: Case) -> list[str]:
    heading = "| quantity | reference | plantsim | difference | aim | result |\n" + "| --- " * 6 + "|"
    parts = [f"## {case.title}", fill(case.about), "\n".join([heading, *map(line, case.rows)])]
    if case.findings:
        parts.append(fill(case.findings))
    if case.plot:
        figure = Figure(figsize=(8, 3.4), layout="constrained")
        case.plot(figure)
        figure.savefig(DOCS / "images" / f"validation-{anchor(case)}.png", dpi=100)
        parts.append(f"![{case.title}](images/validation-{anchor(case)}.png)")
    return parts


def overview(cases: list[Case]) -> str:
    lines = ["| case | met | missed |", "| --- | --- | --- |"]
    for case in cases:
        verdicts = [row.agrees for row in case.rows]
        met, missed = verdicts.count(True), verdicts.count(False)
        lines.append(f"| [{case.title}](#{anchor(case)}) | {met} | {missed} |")
    return "\n".join(lines)


def main() -> None:
    cases = []
    for module in MODULES:
        print(module.__name__, flush=True)
        cases += module.cases()
    introduction = (
        "Our results beside measurements, worked examples and closed forms, with the misses kept in. "
        "`python -m benchmarks.validation` runs every case and writes this page. The fire-water plant is "
        "checked on [its own page](fire-water.md), and [the method](method.md) says what is not modelled."
    )
    parts = ["# Validation", fill(introduction), overview(cases)]
    parts += [part for case in cases for part in section(case)]
    (DOCS / "validation.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


main()
