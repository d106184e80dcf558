"""Exercises at work: scoring a trainee, the debrief, and a scripted operator to try an exercise with."""

from plantsim.training.assessment import Assessment, Debrief
from plantsim.training.objectives import Mark
from plantsim.training.rehearsal import rehearse
from plantsim.training.responses import Response

__all__ = ["Assessment", "Debrief", "Mark", "Response", "rehearse"]
