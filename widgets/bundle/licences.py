"""The licences of what a live site carries, as one text."""

import os
import re
import sys
from importlib.metadata import distribution
from pathlib import Path
from zipfile import ZipFile

from .runtime import PYODIDE_VERSION, WHEELS

_LICENCE = re.compile(r"(^|/)(LICEN[SC]E|COPYING)[^/]*$", re.IGNORECASE)
_NOTICES = f"""This site carries the software below.

Pyodide {PYODIDE_VERSION} is under the Mozilla Public License 2.0, https://mozilla.org/MPL/2.0/. Its source is at
https://github.com/pyodide/pyodide. It holds CPython, https://docs.python.org/3/license.html, and is built with
Emscripten, https://github.com/emscripten-core/emscripten/blob/main/LICENSE. Python's standard library and the packages
are trimmed of parts that the site does not use, and may be compiled to bytecode.

Bokeh's scripts hold MathJax, which is under the Apache License 2.0, https://www.apache.org/licenses/LICENSE-2.0.
"""


def licences(runtime: Path) -> bytes:
    texts: dict[str, bytes] = {}
    for package in ("nrcal", "bokeh"):
        files = [one for one in distribution(package).files or () if ".dist-info" in one.parts[0]]
        texts |= {f"{package}: {one.name}": one.read_binary() for one in files if _LICENCE.search(one.name)}
    for path in (Path(os.__file__).with_name("LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")):
        if path.exists():
            texts["Python"] = path.read_bytes()
    for wheel in WHEELS:
        with ZipFile(runtime / wheel) as archive:
            texts |= {name: archive.read(name) for name in archive.namelist() if _LICENCE.search(name)}
    return _NOTICES.encode() + b"".join(f"\n\n===== {name} =====\n\n".encode() + text for name, text in texts.items())
