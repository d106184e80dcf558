"""Writing a file that the user will go on to edit, and so must not lose."""

from pathlib import Path
from typing import Annotated

import typer

from plantsim.cli.errors import fail
from plantsim.cli.shared import printable
from plantsim.files import replacing

Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def differs(path: Path, text: str) -> bool:
    """Whether something else stands there."""
    return path.exists() and not (path.is_file() and path.read_bytes() == text.encode())


def save(path: Path, text: str, force: bool) -> None:
    if path.exists() and not path.is_file():
        fail(f"{printable(path)} is a folder or a device; give the name of a file")
    if differs(path, text) and not force:
        fail(f"{printable(path)} exists already; give another name, or --force to replace it")
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
    print(f"Wrote {printable(path)}")
