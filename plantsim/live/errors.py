"""Why a live plant does not start."""


class StartError(ValueError):
    """A setting, port or broker that cannot be used. The message names the flag to change."""
