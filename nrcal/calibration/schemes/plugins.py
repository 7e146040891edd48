"""Python files with a user's schemes. Only a command's flags and the environment name one: never a saved file."""

import hashlib
import os
import sys
from collections.abc import Iterable
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ...errors import OwnCodeError
from .scheme import Scheme
from .table import check_distinct

VARIABLE = "NRCAL_PLUGINS"


class Plugin(NamedTuple):
    """It carries its source, so that every worker runs the same code and needs no copy of the file."""

    path: str
    source: bytes

    @property
    def digest(self) -> str:
        """Line ends do not count, as version control changes them between systems."""
        return hashlib.sha256(self.source.replace(b"\r\n", b"\n")).hexdigest()


def read_plugins(paths: Iterable[str | Path]) -> tuple[Plugin, ...]:
    plugins = []
    for path in dict.fromkeys(Path(one).resolve() for one in paths):
        try:
            plugins.append(Plugin(str(path), path.read_bytes()))
        except OSError as problem:
            raise ValueError(f"The plugin {path} cannot be read: {problem.strerror}.") from None
    return tuple(plugins)


def plugins_of_environment() -> tuple[Plugin, ...]:
    return read_plugins(filter(None, os.environ.get(VARIABLE, "").split(os.pathsep)))


class _Siblings:
    """Finds the modules beside the plugins, and then those in the working folder.

    It is no entry of `sys.path`, which Panel resets after each visit. It is asked last, so that a stray param.py
    replaces no library.
    """

    def __init__(self) -> None:
        self._folders: list[str] = []
        self._found: set[str] = set()

    def look_beside(self, plugins: Iterable[Plugin]) -> None:
        """A Dask worker outlives a study, so the modules of earlier plugins are forgotten."""
        for name in [name for name in list(sys.modules) if name.partition(".")[0] in self._found]:
            del sys.modules[name]
        self._folders, self._found = list(dict.fromkeys(os.path.dirname(one.path) for one in plugins)), set()
        if self not in sys.meta_path:
            sys.meta_path.append(self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None:  # a package finds its own parts
            return None
        specs = (PathFinder.find_spec(name, [folder]) for folder in self._folders)
        if len(files := [spec.origin for spec in specs if spec and spec.origin]) > 1:
            raise ImportError(f"{' and '.join(files)} have the same name, and Python can load only one. Rename one.")
        if spec := PathFinder.find_spec(name, [*self._folders, ""]):
            self._found.add(name)
        return spec


_SIBLINGS = _Siblings()


def _run(plugin: Plugin) -> list[Scheme]:
    module = ModuleType(f"nrcal_plugin_{plugin.digest[:12]}")
    module.__file__, sys.modules[module.__name__] = plugin.path, module  # dataclasses look their module up there
    with OwnCodeError.caught(f"The plugin {Path(plugin.path).name}"):
        exec(compile(plugin.source, plugin.path, "exec"), vars(module))
        values = (value if isinstance(value, list | tuple) else [value] for value in vars(module).values())
        if schemes := [one for value in values for one in value if isinstance(one, Scheme)]:
            return schemes
        raise OwnCodeError("defines no scheme. Give it a line such as: mine = nrcal.Scheme('mine', solve)")


@cache
def schemes_of(plugins: tuple[Plugin, ...]) -> dict[str, Scheme]:
    """Every `Scheme` that the files keep in a variable or a list, by name. Each process runs them once."""
    if plugins:
        _SIBLINGS.look_beside(plugins)
    schemes = [scheme for plugin in plugins for scheme in _run(plugin)]
    check_distinct(schemes)
    return {scheme.name: scheme for scheme in schemes}
