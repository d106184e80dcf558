"""Wall friction."""

import math
from collections.abc import Callable

from plantsim.units import GRAVITY


def rough_pipe_factor(velocity: float, diameter: float, roughness: float, viscosity: float) -> float:
    """Darcy's f by Churchill's equation, which is smooth from laminar to fully rough flow."""
    from fluids.friction import Churchill_1977

    return float(Churchill_1977(velocity * diameter / viscosity, roughness / diameter))


def hazen_williams_factor(velocity: float, diameter: float, coefficient: float) -> float:
    """The Darcy f that gives the slope 10.667 Q^1.852 / (C^1.852 D^4.871)."""
    slope = 10.667 * (velocity * math.pi * diameter**2 / 4 / coefficient) ** 1.852 / diameter**4.871
    return float(slope * 2 * GRAVITY * diameter / velocity**2)


def two_term_fit(factor: Callable[[float], float], velocity: float) -> tuple[float, float]:
    """(c, f∞) such that f∞ + c/V equals factor(V) at this velocity and at a second, typical one.

    In that form friction follows a changing flow and costs the kernel nothing: c only offsets the impedance.
    """
    first = max(abs(velocity), 1e-4)
    second = 2.0 if first < 1.0 else first / 3
    at_first = factor(first)
    viscous = min(max((at_first - factor(second)) / (1 / first - 1 / second), 0.0), at_first * first)
    return viscous, at_first - viscous / first


def brunone_coefficient(reynolds: float) -> float:
    """k = √C* / 2, with Vardy's C*: 0.00476 if laminar, else 7.41 / Re^log10(14.3 / Re^0.05)."""
    decay = 0.00476 if reynolds < 2000 else 7.41 / reynolds ** math.log10(14.3 / reynolds**0.05)
    return math.sqrt(decay) / 2
