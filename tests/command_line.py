"""Runs the command line in this process."""

from typer.testing import CliRunner

from plantsim.cli import app


def plantsim(*arguments, status=0):
    """What the command printed, to either stream. It must end with this status, and without a traceback."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, prog_name="plantsim")
    assert result.exit_code == status, result.output
    return result.output
