"""The page's ES modules joined into one inline script, which needs no build step, no route and no server."""

import re
from pathlib import Path

from bokeh.settings import settings

from ..text import asset_text

_IMPORT = re.compile(r'^import (?:(\{[^}]*\}) from )?"nrcal/(.+\.js)"$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function|async function) ([\w$]+))", re.MULTILINE)
_ANY_OTHER = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def bokeh_script(name: str) -> bytes:
    return Path(settings.bokehjs_path(), "js", name).read_bytes()


def imports_of(name: str) -> list[str]:
    """Names are paths within `assets/scripts`."""
    return [path for _, path in _IMPORT.findall(asset_text(f"scripts/{name}"))]


def modules_of(entry: str) -> list[str]:
    """The module `entry` and all that it imports, in the order in which a browser would run them."""
    return list(dict.fromkeys([*(name for one in imports_of(entry) for name in modules_of(one)), entry]))


def _in_own_scope(name: str) -> str:
    text = asset_text(f"scripts/{name}")
    body = _IMPORT.sub(lambda m: f'const {(m[1] or "{}").replace(" as ", ": ")} = $modules["{m[2]}"];', text)
    body = _EXPORT.sub("", body)
    if other := _ANY_OTHER.search(body):  # such as `export let`, whose importers would not see it change
        raise ValueError(f"{name} has “{other[0]}”. Import by name, and export only constants, functions and classes.")
    return f'$modules["{name}"] = await (async () => {{\n{body}\nreturn {{{", ".join(_EXPORT.findall(text))}}}\n}})();'


def joined_script(entry: str) -> str:
    """The text of a script of type "module"."""
    return "\n".join(["const $modules = {};", *map(_in_own_scope, modules_of(entry))])


def inline(script: str) -> str:
    """Without the strings that would end its element, or keep it from ending."""
    return re.sub(r"<(?=/script|!--)", r"\\x3C", script, flags=re.IGNORECASE)
