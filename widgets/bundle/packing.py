"""The files that the worker needs, as a few compressed archives. assets/scripts/worker.js unpacks them."""

import gzip
import hashlib
import io
import json
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import nrcal

from ..browser.host import CONTENT
from ..lessons.reader import Lesson
from ..text import ASSETS
from .plugins import plugin_files
from .runtime import PYODIDE, WHEELS, cache_folder

Files = dict[str, bytes]

_STDLIB = "python_stdlib.zip"
_UNUSED_IN_WHEELS = re.compile(
    r"/(tests|f2py|testing|include|_examples|_pyinstaller)/|\.dist-info/(?!METADATA)|-linux-gnu\.so$|\.(pyi|pxd|a|c)$"
    r"|/lapack_lite\.|^mdit_py_plugins/(?!dollarmath)\w+/"
)
_UNUSED_IN_STDLIB = re.compile(
    r"^(_pyrepl|http|multiprocessing|pydoc_data|unittest|wsgiref|xml|xmlrpc)/|^(doctest|pdb|(ftp|imap|pop|smtp)lib)\.py"
    r"|^encodings/(cp(?!125\d|437)|mac_|iso8859|koi8|euc|iso2022)"
)
_UNUSED_IN_NRCAL = ("nrcal/_page/", "nrcal/cli/", "nrcal/plots/", "nrcal/evaluation/studies/")
_PAGE_LAYERS = ("__init__.py", "text.py", "state", "lessons", "display", "session", "browser")
# A module is told the path that it will have in the worker, by which a fault in a user's code is told from ours.
_COMPILE = """
import {loadPyodide} from "./pyodide.mjs"
const python = await loadPyodide({lockFileContents: {info: {python: "3.14.2", abi_version: "2026_0"}, packages: {}}})
python.mountNodeFS("/files", "files")
python.runPython(`
import pathlib, py_compile
for path in pathlib.Path("/files").rglob("*.py"):
    mode = py_compile.PycInvalidationMode.UNCHECKED_HASH
    py_compile.compile(path, f"{path}c", f"/site/{path.relative_to('/files')}", True, 2, mode)
`)
"""
_SLOWER = "Node.js is not installed or did not run, so the site's Python is not compiled, and starts more slowly."


def _compiled(files: Files, runtime: Path) -> Files | None:
    """Each module's bytecode in place of its source. Only Pyodide's own Python can make it, and that needs Node."""
    if (node := shutil.which("node")) is None:
        return None
    sources = [name for name in files if name.endswith(".py")]
    with tempfile.TemporaryDirectory() as scratch:
        for name in PYODIDE:
            shutil.copy(runtime / name, scratch)
        for name in sources:
            (path := Path(scratch, "files", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(files[name])
        Path(scratch, "compile.mjs").write_text(_COMPILE, encoding="utf-8")
        if subprocess.run([node, "compile.mjs"], cwd=scratch, capture_output=True).returncode:
            return None
        bytecode = {f"{name}c": Path(scratch, "files", f"{name}c").read_bytes() for name in sources}
    return {name: data for name, data in files.items() if not name.endswith(".py")} | bytecode


def _archive(files: Files) -> bytes:
    """A line of JSON with the names and sizes, and then the contents. One stream compresses far better than a zip."""
    names = sorted(files)
    index = json.dumps([[name, len(files[name])] for name in names]).encode()
    return gzip.compress(b"".join([index, b"\n", *(files[name] for name in names)]), mtime=0)


def _unzipped(paths: Iterable[Path], unused: re.Pattern[str]) -> Files:
    files: Files = {}
    for path in paths:
        with ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not name.endswith("/") and not unused.search(name)]
            files |= {name: archive.read(name) for name in names}
    return files


def _zipped(files: Files) -> bytes:
    with ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in sorted(files.items()):
            archive.writestr(ZipInfo(name), data)
    return buffer.getvalue()


def _runtime_archives(runtime: Path) -> Files:
    """Compiling takes some seconds, so the result is kept beside the downloads."""
    recipe = hashlib.sha256(json.dumps(PYODIDE | WHEELS).encode() + Path(__file__).read_bytes()).hexdigest()[:16]
    paths = {name: cache_folder().with_name("compiled") / f"{recipe}-{name}.gz" for name in ("python", "packages")}
    if all(path.exists() for path in paths.values()):
        return {name: path.read_bytes() for name, path in paths.items()}
    stdlib = _unzipped([runtime / _STDLIB], _UNUSED_IN_STDLIB)
    packages = _unzipped([runtime / name for name in WHEELS], _UNUSED_IN_WHEELS)
    compiled = _compiled(stdlib, runtime), _compiled(packages, runtime)
    python = {name: (runtime / name).read_bytes() for name in PYODIDE} | {_STDLIB: _zipped(compiled[0] or stdlib)}
    archives = {"python": _archive(python), "packages": _archive(compiled[1] or packages)}
    if all(compiled):
        shutil.rmtree(cache_folder().with_name("compiled"), ignore_errors=True)  # an earlier release's
        for name, path in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as scratch:
                scratch.write(archives[name])
            Path(scratch.name).replace(path)
    return archives


def _own_code() -> Files:
    library, page = Path(nrcal.__file__).parent, Path(__file__).parents[1]
    modules = {f"nrcal/{path.relative_to(library).as_posix()}": path for path in library.rglob("*.py")}
    modules = {name: path for name, path in modules.items() if not name.startswith(_UNUSED_IN_NRCAL)}
    for path in page.rglob("*.py"):
        if path.relative_to(page).parts[0] in _PAGE_LAYERS:
            modules[f"widgets/{path.relative_to(page).as_posix()}"] = path
    return {
        name: path.read_bytes() for name, path in (modules | {"assets/glossary.md": ASSETS / "glossary.md"}).items()
    }


def archives_of(runtime: Path, lessons: Mapping[str, Lesson]) -> Files:
    """In the order in which the worker needs them."""
    plugins, files = plugin_files()
    archives, code = _runtime_archives(runtime), _own_code()
    if (compiled := _compiled(code, runtime)) is None:
        print(_SLOWER, file=sys.stderr)
    content = {CONTENT: pickle.dumps((dict(lessons), plugins), protocol=5)}
    return archives | {"nrcal": _archive((compiled or code) | files | content)}
