"""Hand formulas, with units in and out.

>>> joukowsky(wave_speed="1000 m/s", velocity="1 m/s", density="1000 kg/m3")["pressure_change"].to("bar")
10.0
"""

from plantsim.studies.calc import pipes, pumps
from plantsim.studies.calc.calculation import Answer, CalculationError, Quantity, function

wave_speed = function("wave_speed", pipes.WaveSpeed)
joukowsky = function("joukowsky", pipes.Joukowsky)
rigid_column = function("rigid_column", pipes.RigidColumn)
allowable_pressure = function("allowable_pressure", pipes.AllowablePressure)
fire_water = function("fire_water", pipes.FireWater)
specific_speed = function("specific_speed", pumps.SpecificSpeed)
inertia = function("inertia", pumps.RotorInertia)
run_up = function("run_up", pumps.RunUp)
flywheel = function("flywheel", pumps.Flywheel)
reversal = function("reversal", pumps.Reversal)

__all__ = [
    "Answer",
    "CalculationError",
    "Quantity",
    "allowable_pressure",
    "fire_water",
    "flywheel",
    "inertia",
    "joukowsky",
    "reversal",
    "rigid_column",
    "run_up",
    "specific_speed",
    "wave_speed",
]
