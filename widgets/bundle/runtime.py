"""Pyodide and the wheels that the model needs. Each file is fetched once, and is always checked against its hash."""

import hashlib
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from platformdirs import user_cache_path
from tqdm import tqdm

PYODIDE_VERSION, _PYTHON = "314.0.8", "3.14"
PYODIDE = {
    "pyodide.mjs": "1bb8cc14f9405aaa7cd4e00c12edd0a8539de9cc026618d6ee5a9663f367dc70",
    "pyodide.asm.mjs": "22514b8be6980e28a02c8b1d6387ce8dfe666fc4edf8d547cff5dce29ff4d972",
    "pyodide.asm.wasm": "e14d49ceca9b4a0e274ea918f3a898de2d3880b6e5573a6cfe1a2267ecc70329",
    "python_stdlib.zip": "2bd3394a145bfbbe5bbc9d9d6ab9136abbb986c6fef6c142b3a2962227aa5c28",
}
# MarkupSafe has no wheel for the browser. Without its compiled part, any other one falls back on pure Python.
_MARKUPSAFE = "markupsafe-3.0.4-cp314-cp314-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl"
_NUMPY = "numpy-2.6.0rc1-cp314-cp314-pyemscripten_2026_0_wasm32.whl"
WHEELS = {
    _NUMPY: "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    "param-2.5.0-py3-none-any.whl": "c7506c2dddb1490f27be217443d5ddc0e22d2c0636985abae70c457840b7049c",
    "jinja2-3.1.6-py3-none-any.whl": "85ece4451f492d0c13c5dd7c13a64681a86afae63a5f347908daf103ce6d2f67",
    _MARKUPSAFE: "a8e9f292fcda89b324f2f5c91d13f1424a153e40fc2756f38ee23b15835ff300",
    "markdown_it_py-4.4.0-py3-none-any.whl": "54aabf22be5c222fb6267aa11bed4c616658c7cee1ba0dc9bd87a1e3258395ad",
    "mdit_py_plugins-0.8.0-py3-none-any.whl": "f8a0ef23a46fd7f647512f9df77b66aefeabd9909ac0fa384ccfa5619c06f31d",
    "mdurl-0.1.2-py3-none-any.whl": "84008a41e51615a49fc9966191ff91509e3c40b939176e643fd50a5c2196b8f8",
}
# Pyodide's documented address, and then the same host's copy of the npm package, from which the hashes were taken.
CDNS = (
    f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/",
    f"https://cdn.jsdelivr.net/npm/pyodide@{PYODIDE_VERSION}/",
)
_SECONDS = 600


def cache_folder() -> Path:
    return user_cache_path("nrcal", appauthor=False) / "runtime"


def _is_sound(path: Path) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == (PYODIDE | WHEELS)[path.name]


def _run(command: Sequence[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=_SECONDS)
    if done.returncode:
        raise OSError((done.stderr.strip().splitlines() or ["it gave no reason"])[-1])


def _with_pip(name: str, scratch: Path) -> None:
    package, version, *_, platforms = name.removesuffix(".whl").split("-")
    target = ["--python-version", _PYTHON, "--platform", platforms.split(".")[0], "--only-binary", ":all:"]
    _run([sys.executable, "-m", "pip", "download", "--no-deps", *target, f"{package}=={version}"], scratch)


def _with_npm(npm: str, scratch: Path) -> None:
    _run([npm, "pack", "--silent", f"pyodide@{PYODIDE_VERSION}"], scratch)
    with tarfile.open(scratch / f"pyodide-{PYODIDE_VERSION}.tgz") as archive:
        for name in PYODIDE:
            if member := archive.extractfile(f"package/{name}"):
                (scratch / name).write_bytes(member.read())


def _from_cdn(name: str, scratch: Path) -> None:
    for address in CDNS:
        try:
            with urlopen(address + name, timeout=60) as answer:
                (scratch / name).write_bytes(answer.read())
        except (OSError, HTTPException):
            if address == CDNS[-1]:
                raise
        if _is_sound(scratch / name):
            return


def _fetch(name: str, scratch: Path) -> None:
    if name in WHEELS:
        return _with_pip(name, scratch)
    if not (scratch / name).exists() and (npm := shutil.which("npm")):
        with suppress(OSError, KeyError, tarfile.TarError, subprocess.TimeoutExpired):  # the CDN may still answer
            _with_npm(npm, scratch)
    if not (scratch / name).exists():
        _from_cdn(name, scratch)


def _fill(folder: Path, names: list[str]) -> None:
    """A file enters the folder only once it is whole."""
    advice = "Try again, or copy the runtime from another machine and name it with --runtime FOLDER."
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Fetching Python for the browser, once, into {folder}", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for name in tqdm(names, unit="file"):
            try:
                _fetch(name, Path(scratch))
            except (OSError, HTTPException, subprocess.TimeoutExpired) as problem:
                raise ValueError(f"{name} could not be fetched ({problem}). {advice}") from None
            if not _is_sound(Path(scratch, name)):
                raise ValueError(f"{name} arrived damaged: its hash is not the expected one. {advice}")
            Path(scratch, name).replace(folder / name)


def runtime_folder(given: Path | None) -> Path:
    """A folder with all the files. One that the user names is only read."""
    folder = given or cache_folder()
    if missing := [name for name in PYODIDE | WHEELS if not _is_sound(folder / name)]:
        if given is not None:
            raise ValueError(
                f"In --runtime {given}, {missing[0]} is missing or damaged. Run nrcal publish --live on a machine with "
                "a network, and copy the folder that it names."
            )
        _fill(folder, missing)
    return folder
