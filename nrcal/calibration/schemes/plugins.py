"""Python files with a user's schemes. Only a command's flags and the environment name one: never a saved file."""

import hashlib
import os
import sys
from collections.abc import Iterable
from functools import cache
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
    schemes = [scheme for plugin in plugins for scheme in _run(plugin)]
    check_distinct(schemes)
    return {scheme.name: scheme for scheme in schemes}
