"""Power failures at the pump stations."""

from benchmarks.plants import BAR, Table, run


def chambers() -> Table:
    table: Table = [
        ("Protection", "Highest in the main, bar", "Lowest at the header, bar", "Most air, m³ of 30")
    ]
    for title, study in (
        ("one chamber of 30 m³", "power-failure"),
        ("two chambers of 15 m³", "two-chambers"),
        ("none", "no-chamber"),
    ):
        extremes = run(f"intake-station-{study}").extremes
        air = sum(extreme.max for name, extreme in extremes.items() if name.endswith(".gas_volume"))
        highest, lowest = extremes["main.pressure_max"].max / BAR, extremes["header.pressure"].min / BAR
        table.append((title, f"{highest:.2f}", f"{lowest:.2f}", f"{air:.2f}" if air else ""))
    return table


def closures() -> Table:
    table: Table = [
        ("Closure", "Peak pressure, bar", "Reverse flow, % of rated", "Reverse speed, % of rated")
    ]
    for title, study, overrides in (
        ("one rate, 5 s", "fast", {}),
        ("one rate, 15 s", "slow", {"controllers.ZC-401.closing_time": "15 s"}),
        ("one rate, 30 s", "slow", {}),
        ("two stages: to 10 % in 3 s, then 12 s", "power-failure", {}),
    ):
        results = run(f"two-stage-closure-{study}", overrides)
        pump, extremes = dict(results.scenario.network.equipment["P1"]), results.extremes
        flow = max(0.0, -extremes["P1.flow"].min) / pump["rated_flow"]
        speed = max(0.0, -extremes["P1.speed"].min) / pump["rated_speed"]
        peak = extremes["main.pressure_max"].max / BAR
        table.append((title, f"{peak:.2f}", f"{100 * flow:.0f}", f"{100 * speed:.0f}"))
    return table


TABLES = {"chambers": chambers, "closures": closures}
