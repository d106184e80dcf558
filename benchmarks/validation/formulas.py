"""The papers' worked examples, beside `plantsim calc`."""

from plantsim.studies import calc

from . import Case, Row

# Hong's constants, which are Parmakian's.
WATER = {"bulk_modulus": "43.2e6 lb/ft2", "density": "62.4 lb/ft3"}
# Park and Park's table 3: m3/min, m and kW.
PUMP = [
    (0, 50, 84.1),
    (1.5, 49.9, 90.5),
    (3, 49.7, 96.8),
    (6, 49.5, 108.9),
    (9, 48.5, 120.5),
    (12, 46.7, 131.6),
    (15, 44.3, 142.0),
    (18.8, 39.25, 154.3),
]


def row(quantity: str, published: float, ours: calc.Quantity, unit: str = "", aim: float = 0.01) -> Row:
    """The aim is 1 %, unless the paper's own rounding is coarser."""
    return Row(quantity, published, ours.to(unit) if unit else ours.value, unit, aim)


def theory() -> list[Row]:
    column = calc.rigid_column(
        length="3000 ft", diameter="10 ft", head="500 ft", flow="1000 cfs", time="12 s"
    )
    steel = calc.wave_speed(diameter="40 in", thickness="0.25 in", youngs_modulus="30e6 psi", **WATER)
    tunnel = calc.wave_speed(diameter="10 ft", rock_modulus="200e6 lb/ft2", **WATER)
    return [
        row("Rigid column: rise", 110, column["rise_on_closing"], "ft"),
        row("Rigid column: drop", 90, column["drop_on_opening"], "ft"),
        row("Wave speed in steel, 40 in by 1/4 in, anchored", 3020, steel["wave_speed"], "ft/s"),
        row("Wave speed in a tunnel", 4280, tunnel["wave_speed"], "ft/s"),
    ]


def fire_water() -> list[Row]:
    water = {"density": "1000 kg/m3"}
    wall = {"thickness": "6.35 mm", "youngs_modulus": "210 GPa", "bulk_modulus": "2.15 GPa"}
    speed = calc.wave_speed(diameter="260.3 mm", **wall, **water)["wave_speed"]
    main = calc.fire_water(
        level=["12.49 m", "12.33 m"],
        pressure=["6.4 bar", "6 bar"],
        main_diameter="260.3 mm",
        main_elevation="3.4 m",
        hose_diameter="40 mm",
        hose_elevation="1 m",
        pump_flow="200 m3/h",
        wave_speed=speed,
        length="45.8 m",
        minor_loss=6 * 0.98 + 2 + 5 * 0.06,
        **water,
    )
    start, later = main.rows
    allowed = calc.allowable_pressure(outside_diameter="273 mm", thickness="6.35 mm", stress="137.89 MPa")
    return [
        row("Fire main: wave speed", 1247, speed, "m/s"),
        row("Jet", 38.82, start["jet"], "m/s"),
        row("Velocity in the main", 0.91, start["velocity"], "m/s"),
        row("Pressure in the main", 7.29, start["main"], "bar"),
        row("The pump's velocity", 1.04, main["pump_velocity"], "m/s"),
        row("Rise at the start", 1.59, start["rise"], "bar"),
        row("Total at the start", 8.88, start["total"], "bar"),
        row("Total with the tank at 6 bar", 8.78, later["total"], "bar"),
        row("Sudden stop", 13.02, main["sudden_stop"], "bar"),
        row("Losses", 0.65, main["loss_left_out"], "m"),
        row("Allowable pressure", 65.37, allowed["allowable_pressure"], "bar"),
    ]


def reversal() -> list[Row]:
    speed = {"speed": "1782 rpm"}
    rig = calc.reversal(
        head_curve=[(f"{flow} m3/min", f"{head} m") for flow, head, _ in PUMP],
        power_curve=[(f"{flow} m3/min", f"{power} kW") for flow, _, power in PUMP],
        static_head="31.5 m",
        loss="0.0673 m",
        loss_flow="1 m3/min",
        rated_head="39.3 m",
        inertia="4.06 kg*m2",
        **speed,
    )
    specific = calc.specific_speed(flow="17 m3/min", head="39.3 m", double_suction=True, **speed)
    thorley = calc.inertia(power="145 kW", **speed)
    units = (
        "The paper divides a torque in kgf·m by an inertia in kg·m², so its rotor slows 9.8 times too gently."
    )
    return [
        row("Reversal rig: flow", 14, rig["flow"], "m3/min", aim=0.5 / 14),
        row("Head", 44.8, rig["head"], "m"),
        row("Torque", 75.9, rig["torque"], "kgf*m"),
        row("Specific speed (rpm, m³/min, m)", 331, specific["specific_speed_m3min"]),
        row("Shut-off ratio from the specific speed", 1.39, specific["shut_off_ratio"]),
        row("Slope of the pump's curve", 1.27, rig["pump_slope"]),
        row("Slope of the system's curve", 1.25, rig["system_slope"]),
        row("Head margin", 18.5, rig["head_margin"], "m"),
        Row("The pump's real inertia, and Thorley's", 0.89, thorley["pump"].value, "kg*m2"),
        Row("The motor's real inertia, and Thorley's", 3.17, thorley["motor"].value, "kg*m2"),
        Row("Quasi-steady time to reversal", 2.0, rig["reversal_time"].value, "s", 0.1, remark=units),
    ]


def cases() -> list[Case]:
    about = (
        "`plantsim calc` on the worked examples of Hong, of Heo and Min (2017), and of Park and Park, each "
        "with its paper's constants. Two of Hong's formulas and Heo and Min's equation 7 are misprinted, and "
        "are used as they were meant."
    )
    return [Case("Hand formulas", about, [*theory(), *fire_water(), *reversal()])]
