"""The lecturer's plugins, with the modules beside them that they import."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

from nrcal.calibration.schemes.plugins import plugins_of_environment

_IN_THE_BROWSER = {*sys.stdlib_module_names, "nrcal", "numpy", "param", "jinja2", "markupsafe", "markdown_it"}


def _imports(path: Path) -> Iterator[tuple[str, bool]]:
    """Each package, and whether the module cannot even load without it."""
    module = ast.parse(path.read_bytes(), path.name)
    for node in ast.walk(module):
        if isinstance(node, ast.Import):
            yield from ((alias.name.partition(".")[0], node in module.body) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0], node in module.body


def _with_siblings(plugin: Path) -> dict[str, bytes]:
    paths = [plugin]
    for path in paths:
        for name, is_needed in _imports(path):
            if name in _IN_THE_BROWSER:
                continue
            found = [*plugin.parent.glob(f"{name}.py"), *plugin.parent.glob(f"{name}/**/*.py")]
            paths += [one for one in found if one not in paths]
            lack = (
                f"{path.name} imports {name}, which the browser lacks. A live site has NumPy and Python's own modules."
            )
            if not found and is_needed:
                raise ValueError(f"The plugin {plugin.name} cannot be published live: {lack}")
            if not found:
                print(f"The plugin {plugin.name} may fail on the live site: {lack}", file=sys.stderr)
    return {path.relative_to(plugin.parent).as_posix(): path.read_bytes() for path in paths}


def plugin_files() -> tuple[list[str], dict[str, bytes]]:
    """The plugins' paths within the site's archive, and all their files by such paths."""
    plugins = [Path(plugin.path) for plugin in plugins_of_environment()]
    folders = list(dict.fromkeys(plugin.parent for plugin in plugins))
    places = {plugin: f"plugins/{folders.index(plugin.parent)}" for plugin in plugins}
    files = {f"{place}/{name}": data for one, place in places.items() for name, data in _with_siblings(one).items()}
    return [f"{place}/{plugin.name}" for plugin, place in places.items()], files
