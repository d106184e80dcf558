"""The web console: the operator's displays and the instructor's station."""

from plantsim.console.app import Console

__all__ = ["Console"]
