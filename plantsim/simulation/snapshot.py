"""A plant's whole state as plain data."""

from dataclasses import dataclass
from pathlib import Path


class SnapshotError(ValueError):
    """A snapshot that cannot be read, or that belongs to another plant."""


@dataclass(frozen=True)
class Snapshot:
    """The state of the scenario named `plant` at `time` seconds."""

    plant: str
    time: float

    def save(self, path: str | Path) -> None:
        """Write the file whole or not at all."""
        raise NotImplementedError

    @classmethod
    def load(cls, path: str | Path) -> "Snapshot":
        """Read a file, or raise SnapshotError."""
        raise NotImplementedError
