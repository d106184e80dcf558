"""`plantsim new`."""

from pathlib import Path
from typing import Annotated

import typer

from plantsim.cli.errors import fail
from plantsim.cli.saving import Force, differs, save
from plantsim.cli.shared import printable


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="The file to write (default: plant.yaml, or NAME.yaml)."),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="Copy this bundled scenario, with the files it needs."),
    ] = None,
    force: Force = False,
) -> None:
    """Write a commented scenario to start from, or a copy of a bundled one."""
    from plantsim.scenario import bundled, copies

    if source is None and str(file) in bundled():
        file, source = None, str(file)
    file = file or Path(source or "plant")
    if not file.suffix and not file.is_dir():
        file = file.with_name(f"{file.name}.yaml")
    text, companions = (copies.starter(), {}) if source is None else copies.copy(source)
    if file.name in companions:
        fail(f"{file.name} is needed for the scenario that {source} extends; give another name")
    save(file, text, force)
    for name, content in companions.items():
        if differs(file.parent / name, content):
            print(f"Kept your {printable(file.parent / name)}, which differs from the bundled one")
        else:
            save(file.parent / name, content, force=False)
    print(f"Next: plantsim check {printable(file)}")
