"""`plantsim schema`."""

from pathlib import Path
from typing import Annotated

import typer

from plantsim.cli.saving import Force, save
from plantsim.cli.shared import ControllerFiles, load_controllers


def command(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it here, and do not print it.")
    ] = None,
    controller: ControllerFiles = None,
    force: Force = False,
) -> None:
    """Print the JSON Schema of a scenario file, for completion in editors."""
    from plantsim.scenario.schema import schema_text

    load_controllers(controller)
    if out:
        save(out, schema_text(), force)
    else:
        print(schema_text(), end="")
