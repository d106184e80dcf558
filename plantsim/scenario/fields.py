"""For settings that can be read only once the plant is known, such as a quantity of whatever is measured."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, TypeVar

from pydantic import PlainValidator

from plantsim.scenario.errors import Keys, unknown
from plantsim.settings import Problem

T = TypeVar("T")


def _single(value: object) -> object:
    if not isinstance(value, str | int | float):
        raise ValueError("expected a single value")
    return value


Quantity = Annotated[str | float, PlainValidator(_single, json_schema_input_type=str | float)]
Value = Annotated[str | float | bool, PlainValidator(_single, json_schema_input_type=str | float | bool)]


class Reader:
    """Notes what is wrong with the fields of one entry, so that the reading can go on."""

    def __init__(self, path: Keys, report: Callable[[Problem], None]) -> None:
        self.path, self.report, self.failed = path, report, False

    def refuse(self, key: str, message: str) -> None:
        self.report(Problem((*self.path, key), message))
        self.failed = True

    @contextmanager
    def field(self, key: str) -> Iterator[None]:
        """Blames a ValueError on this field."""
        try:
            yield
        except ValueError as error:
            self.refuse(key, str(error))

    def look_up(self, key: str, name: str, what: str, known: Mapping[str, T]) -> T | None:
        if name not in known:
            self.refuse(key, unknown(name, what, known))
        return known.get(name)
