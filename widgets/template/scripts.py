"""The page's ES modules as an inline import map, which needs no build step, no route and no server."""

import re
from pathlib import Path
from urllib.parse import quote

from bokeh.settings import settings

from ..text import asset_text

_IMPORT = re.compile(r'^import .*"nrcal/(.+\.js)"$', re.MULTILINE)
_SAFE_IN_A_DATA_URL = " !$&()*+,/:;=@[]^`{|}"


def bokeh_script(name: str) -> bytes:
    return Path(settings.bokehjs_path(), "js", name).read_bytes()


def imports_of(name: str) -> list[str]:
    """Names are paths within `assets/scripts`."""
    return _IMPORT.findall(asset_text(f"scripts/{name}"))


def import_map(entry: str) -> dict[str, dict[str, str]]:
    """The module `entry` and all that it imports."""
    names = [entry]
    for name in names:
        names += [one for one in imports_of(name) if one not in names]
    sources = {f"nrcal/{name}": f"{asset_text(f'scripts/{name}')}//# sourceURL=nrcal/{name}" for name in names}
    header = "data:text/javascript;charset=utf-8,"
    return {"imports": {name: header + quote(text, _SAFE_IN_A_DATA_URL) for name, text in sources.items()}}
