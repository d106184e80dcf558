"""Finds controllers by their `type`: through entry points, or in a file that the user names."""

import functools
import importlib.metadata
import inspect
import re
import sys
import types
from pathlib import Path

from plantsim.control.controller import Controller
from plantsim.control.task import ControllerError, describe

_loaded: dict[str, type[Controller]] = {}


class LoadError(ControllerError, ValueError):
    """A controller's code cannot be loaded."""


@functools.cache
def _installed() -> dict[str, importlib.metadata.EntryPoint]:
    return {entry.name: entry for entry in importlib.metadata.entry_points(group="plantsim.controllers")}


def controller_types() -> list[str]:
    """Every `type` that a scenario may name."""
    return sorted({*_installed(), *_loaded})


def find_controller(name: str) -> type[Controller]:
    """The class of one of `controller_types()`."""
    if name in _loaded:
        return _loaded[name]
    entry = _installed()[name]
    try:
        found = entry.load()
    except Exception as error:
        raise LoadError(f"controller type '{name}' cannot be loaded: {describe(error)}") from error
    if not (inspect.isclass(found) and issubclass(found, Controller)):
        raise LoadError(f"controller type '{name}': {entry.value} is not a subclass of Controller")
    return found


def load_controllers(path: str | Path) -> list[str]:
    """Run a Python file and register its controllers: `class TankFill` becomes the type `tank_fill`."""
    module = _run(Path(path))
    found = {
        re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower(): item
        for name, item in vars(module).items()
        if inspect.isclass(item) and issubclass(item, Controller) and item.__module__ == module.__name__
    }
    if not found:
        raise LoadError(f"{path}: there is no subclass of plantsim.control.Controller in it")
    for name in found.keys() & _installed().keys():
        raise LoadError(f"{path}: the type '{name}' exists already; give the class another name")
    _loaded.update(found)
    return list(found)


def _run(path: Path) -> types.ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise LoadError(f"{path}: {error.strerror}") from error
    module = types.ModuleType(f"plantsim_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pydantic look a class's module up by name
    try:
        exec(compile(source, path, "exec"), vars(module))
    except SyntaxError as error:
        raise LoadError(f"{path}, line {error.lineno}: {error.msg}") from error
    except Exception as error:
        raise LoadError(describe(error)) from error
    return module
