"""Chang and Chung's (1985) condenser cooling water system: each of its thresholds beside ours."""

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

import plantsim
from plantsim.studies import sweeps
from plantsim.studies.sweeps.plan import read_plan
from plantsim.studies.sweeps.values import Amount, amount

from . import Case, Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEA, VAPOUR, OUTFALL, INTAKE_RATIO, RATED_FLOW = 21.36, 9.75, 4.06, 200, 10.62
AIM = 0.15  # the paper gives its thresholds in its text, as read off sweeps with few points
QUICK = {"sensors": None, "alarms": None}  # they play no part
TIGHT = {"equipment.V?.loss_coefficient": 2}  # four times the loss that is assumed
Test = Callable[[sweeps.Case], bool]
Changes = Mapping[str, object]


def separates(case: sweeps.Case) -> bool:
    return "separation" in case.alerts


def run(name: str, changes: Changes | None = None, values: list[object] | None = None) -> list[sweeps.Case]:
    """The cases of a bundled sweep, or of other values of its field."""
    plan = read_plan(f"condenser-{name}")
    vary = dict.fromkeys(plan.vary, values) if values else plan.vary
    fixed = {**plan.set, **QUICK, **(changes or {})}
    found = sweeps.sweep(
        plan.scenario, vary, variants=plan.variants, fixed=fixed, measure=plan.measure, workers=1
    )
    if errors := [case.error for case in found.cases if case.error]:
        raise RuntimeError(errors[0])
    return list(found.cases)


swept = functools.cache(run)


def value(case: sweeps.Case) -> Amount:
    found = amount(next(iter(case.settings.values())))
    assert found
    return found


def threshold(name: str, test: Test = separates, changes: Changes | None = None) -> float | None:
    """Where the test first changes along a sweep, narrowed to a thirty-second of the sweep's step."""
    cases = run(name, changes) if changes else swept(name)
    flip = next((index for index, case in enumerate(cases) if test(case) != test(cases[0])), None)
    if flip is None:
        return None
    (low, unit), (high, _) = value(cases[flip - 1]), value(cases[flip])
    for _ in range(5):
        middle = (low + high) / 2
        same = test(run(name, changes, [Amount(middle, unit).written()])[0]) == test(cases[0])
        low, high = (middle, high) if same else (low, middle)
    return (low + high) / 2


def limit(
    quantity: str, published: float, ours: float | None, unit: str, cause: str, aim: float = AIM
) -> Row:
    """A threshold's row. Its cause is told only if it is a miss."""
    if ours is None:
        return Row(quantity, published, "none in the sweep", unit, met=False, remark=cause)
    missed = abs(ours / published - 1) > aim
    return Row(quantity, published, float(f"{ours:.3g}"), unit, aim, remark=cause if missed else "")


def claim(quantity: str, published: str, ours: str, met: bool, cause: str = "") -> Row:
    return Row(quantity, published, ours, met=met, remark="" if met else cause)


def scaled(found: float | None, factor: float, offset: float = 0.0) -> float | None:
    return None if found is None else (found - offset) * factor


def shown(found: float | None) -> str:
    return "none" if found is None else f"{found:.3g}"


def results(name: str, changes: Changes | None = None) -> plantsim.Results:
    return plantsim.run(plantsim.load(f"condenser-cooling-{name}", overrides={**QUICK, **(changes or {})}))


def heavier() -> Changes:
    """Twice the inertia that is assumed."""
    network = plantsim.load("condenser-cooling").network
    return {
        "equipment.P?.inertia": f"{2 * network.equipment['P1'].own_inertia(network.fluid.properties)} kg*m2"
    }


def geometry(changes: Changes | None = None) -> tuple[float | None, float | None, float | None]:
    """The critical L/D of the intake and the outfall, and the critical height over the vapour head."""
    return (
        scaled(threshold("intake-length", changes=changes), INTAKE_RATIO),
        scaled(threshold("outfall-length", changes=changes), 1 / OUTFALL),
        scaled(threshold("height", changes=changes), 1 / VAPOUR, SEA),
    )


def valve_rows() -> list[Row]:
    rows = []
    for name, words, published in (
        ("valves-open", "Valves left open", False),
        ("power-failure", "Closed to 45° at 3°/s", False),
        ("full-closure", "Shut in 30 s", True),
    ):
        ours = any(alert.value == "separation" for alert in results(name).alerts)
        rows.append(
            claim(
                words,
                *("separates" if each else "no separation" for each in (published, ours)),
                ours == published,
            )
        )
    freer = shown(threshold("valve-angle", changes={"equipment.V?.loss_coefficient": 0.25}))
    angle = f"Our valve is likely tighter near its seat than the paper's. With half its loss it is {freer}°."
    tighter = shown(threshold("closing-time", changes=TIGHT))
    time = f"Our valve is likely freer at 45° than the paper's. With four times its loss it is {tighter} s."
    return [
        *rows,
        limit("Separates when held below", 8, threshold("valve-angle"), "°", angle),
        limit("Separates when closed to 45° within", 3, threshold("closing-time"), "s", time),
    ]


def long_intake(changes: Changes | None) -> float | None:
    longer = (case for case in run("intake-length", changes) if value(case).number >= 1)
    return next((value(case).number * INTAKE_RATIO for case in longer if separates(case)), None)


def geometry_rows() -> list[Row]:
    ours, heavy = geometry(), geometry(heavier())
    causes = [f"The inertia is assumed. The threshold with twice as much: {shown(each)}." for each in heavy]
    upper, tight = (long_intake(changes) for changes in (None, TIGHT))
    far = f"Cause not found. The first up to 800 with four times the valve's loss: {shown(tight)}."
    spiking = max(swept("height"), key=lambda case: case.measures["max(outlet_box_a.head)"])
    return [
        limit("Separates with an intake L/D below", 22.5, ours[0], "", causes[0]),
        limit("Separates with an intake L/D above", 500, upper, "", far),
        limit("Separates with an outfall L/D above", 45, ours[1], "", causes[1]),
        limit(
            "Separates with a condenser height, over 9.75 m, above", 0.948, ours[2], "", causes[2], aim=0.05
        ),
        Row(
            "Height in the sweep with the greatest rise of pressure",
            0.948,
            round((value(spiking).number - SEA) / VAPOUR, 3),
        ),
    ]


def diameter_rows() -> list[Row]:
    fields = list(read_plan("condenser-diameters").vary)[1]
    narrow, wide = (geometry({fields: f"{factor} x"}) for factor in (0.875, 1.25))
    rows = []
    for index, (words, rises) in enumerate(
        (("lower intake L/D", False), ("outfall L/D", True), ("height", True))
    ):
        # The sweeps' lengths are in reference diameters.
        fast, slow = (
            scaled(each[index], 1 / factor if index < 2 else 1)
            for each, factor in ((narrow, 0.875), (wide, 1.25))
        )
        met = fast is not None and slow is not None and (fast > slow) == rises
        ours = f"{shown(slow)} to {shown(fast)}"
        cause = "The paper does not say what it kept fixed; here the pumps and condensers are."
        rows.append(
            claim(
                f"Critical {words}, diameters from 1.25 to 0.875 times",
                "rises" if rises else "falls",
                ours,
                met,
                cause,
            )
        )
    return rows


def conduit_rows() -> list[Row]:
    steel, tapered, concrete = (case.measures for case in swept("conduits"))
    upstream, downstream = (
        tapered[key] - steel[key] for key in ("max(manifold_a.head)", "max(outlet_box_a.head)")
    )
    most = max(abs(concrete[key] - steel[key]) for key in steel)
    exit_loss = "We lose a velocity head at the outfall, which the taper makes four times as large."
    return [
        claim("Taper: highest head at junction 2", "a little higher", f"{upstream:+.2f} m", 0 < upstream < 2),
        claim(
            "Taper: highest head at junction 4",
            "hardly changes",
            f"{downstream:+.2f} m",
            abs(downstream) < 0.5,
            exit_loss,
        ),
        claim("Concrete: extreme heads", "hardly change", f"within {most:.2f} m", most < 0.5),
    ]


def one_pump_rows() -> list[Row]:
    cases = swept("one-pump")
    cause = "The inertia is assumed. With twice as much it is {} s."
    rows = []
    for words, published, measure in (
        ("Reverse flow", 4, "min(P1.flow)"),
        ("Reverse rotation", 10, "min(P1.speed)"),
    ):

        def reverses(case: sweeps.Case, measure: str = measure) -> bool:
            return case.measures[measure] < -1e-3

        ours, heavy = (threshold("one-pump", reverses, changes) for changes in (None, heavier()))
        rows.append(
            limit(f"{words} with a closing time above", published, ours, "s", cause.format(shown(heavy)))
        )
    at = {value(case).number: case for case in cases}
    runout = [100 * case.measures["max(P2.flow)"] / RATED_FLOW for time, case in at.items() if time > 4]
    lowest = {time: case.measures["min(manifold_a.head)"] for time, case in at.items()}
    level = min(time for time in at if lowest[time] > lowest[30] - 0.5)
    ends = separates(at[1]) and not separates(at[2])
    return [
        *rows,
        claim("Separation", "at 1 s", f"below {shown(threshold('one-pump'))} s", ends),
        Row("The neighbour's greatest flow, beyond 4 s", 141, round(max(runout)), "% of rated", 0.05),
        limit(
            "Best closure: the quickest that costs under 0.5 m of the lowest head",
            5,
            level,
            "s",
            "The whole transient is quicker here, as the reverse flow's threshold shows.",
        ),
    ]


def sea_rows() -> list[Row]:
    low, high, waves = results("power-failure"), results("tide"), results("waves")
    stormy = results("power-failure", {"nodes.outfall.waves": {"amplitude": "3.7 m", "period": "12 s"}})

    def shift(other: plantsim.Results, node: str, end: str) -> float:
        return float(
            getattr(other.extremes[f"{node}.head"], end) - getattr(low.extremes[f"{node}.head"], end)
        )

    def height(node: str, waves: plantsim.Results = waves) -> float:
        return round(
            float(100 * np.ptp(waves.series[f"{node}.head"][waves.times > waves.time - 24]) / 7.4), 1
        )

    lossless = height("outlet_box_a", results("waves", {"equipment.culvert.minor_loss": 0}))
    exit_loss = (
        f"Without the outfall's assumed loss they are {lossless:g} %. The rest is the inertia of the water "
        "between the box and the sea, from table 1 as we read it."
    )
    upper, lower = (
        [shift(stormy, node, end) for node in ("manifold_a", "outlet_box_a")] for end in ("max", "min")
    )
    return [
        *(
            Row(
                f"High water raises the {word} head at junction {number} by",
                5.68,
                round(shift(high, node, end), 2),
                "m",
                0.02,
            )
            for number, node in ((2, "manifold_a"), (4, "outlet_box_a"))
            for word, end in (("highest", "max"), ("lowest", "min"))
        ),
        limit("Waves at junction 4, of their height", 95, height("outlet_box_a"), "%", exit_loss, aim=0.05),
        limit(
            "Waves at junction 2, of their height",
            12,
            height("manifold_a"),
            "%",
            "It follows the slope of the pumps' curve, which is our fit.",
        ),
        claim(
            "Waves during the trip: highest heads at junctions 2 and 4",
            "rise, less upstream",
            f"{upper[0]:+.2f} and {upper[1]:+.2f} m",
            0 <= upper[0] < upper[1] <= 3.7 * 1.1,
            "The troughs part the column in the water box, and it rejoins with a spike.",
        ),
        claim(
            "Waves during the trip: lowest heads at junctions 2 and 4",
            "hardly change",
            f"{lower[0]:+.2f} and {lower[1]:+.2f} m",
            max(map(abs, lower)) < 0.5,
            "Our waves swing about low water, so their troughs reach in. The paper's figure is missing.",
        ),
    ]


def plot_trip(figure: "Figure") -> None:
    panels = (
        ("valve-angle", "manifold_a", "Valves held at [°]", 1, 0, [8]),
        ("closing-time", "manifold_a", "Time to 45° [s]", 1, 0, [3]),
        ("one-pump", "manifold_a", "One pump: time to shut [s]", 1, 0, [1]),
        ("intake-length", "outlet_box_a", "Intake L/D", INTAKE_RATIO, 0, [22.5, 500]),
        ("outfall-length", "outlet_box_a", "Outfall L/D", 1 / OUTFALL, 0, [45]),
        ("height", "outlet_box_a", "Condenser height / 9.75 m", 1 / VAPOUR, SEA, [0.948]),
    )
    figure.set_size_inches(9, 5.4)
    for axes, (name, node, label, factor, offset, published) in zip(
        figure.subplots(2, 3).flat, panels, strict=True
    ):
        cases = swept(name)
        x = np.array([(value(case).number - offset) * factor for case in cases])
        parted = np.array([separates(case) for case in cases])
        for end, word in (("max", "highest"), ("min", "lowest")):
            axes.plot(
                x, y := np.array([case.measures[f"{end}({node}.head)"] for case in cases]), ".-", label=word
            )
        axes.plot(x[parted], y[parted], "kx", label="separates")
        axes.vlines(
            published, 0, 1, "grey", "dashed", "the paper's threshold", transform=axes.get_xaxis_transform()
        )
        axes.set(xlabel=label, ylabel=f"Head at junction {2 if node == 'manifold_a' else 4} [m]")
    figure.axes[0].legend(fontsize="small")


def cases() -> list[Case]:
    return [
        Case(
            "Condenser cooling water: all pumps trip",
            "Chang and Chung's (1985) calculation, against the bundled `condenser-cooling` and its sweeps. "
            "The paper prints neither the inertia, the valve's coefficients, the friction nor the water "
            "boxes; the scenario states what stands for them. Here the column separates if any cavity forms "
            "anywhere. Each threshold is bisected between two cases of its sweep.",
            [*valve_rows(), *geometry_rows(), *diameter_rows(), *conduit_rows()],
            "The paper tells separation by a sharp rise of pressure, which takes a cavity of some size, so "
            "its thresholds should lie beyond our first cavity. The changed inertia and valve in the remarks "
            "only test a cause: no row uses them.",
            plot_trip,
        ),
        Case(
            "Condenser cooling water: one pump of four trips",
            "The tripped pump's valve shuts at a single rate. The paper defines the runout as the excess "
            "over the rated flow; its 141 % is taken here as the whole flow.",
            one_pump_rows(),
        ),
        Case(
            "Condenser cooling water: tide and waves",
            "A tide of 5.68 m, and waves of 3.7 m amplitude and 12 s at the outfall alone. The waves' "
            "heights are those of the last two periods of two minutes, with the pumps running.",
            sea_rows(),
        ),
    ]
