"""Data flows one way, and so do imports."""

import ast
from importlib.util import resolve_name

import pytest

from benchmarks.harness import ROOT

# Each part may import those before it.
LAYERS = [
    "errors",
    "arrays",
    "numerics",
    "work",
    "style",
    "files",
    "model",
    "calibration",
    "rates",
    "evaluation",
    "measured",
    "views",
    "lab",
    "plots",
    "cli",
]
PAGE_LAYERS = [
    *("text", "state", "lessons", "display", "session", "browser"),
    *("template", "bundle", "recording", "transfer", "server", "routes", "setup_hook", "launch"),  # the hosts
]
HOSTS_ALONE = {"threading", "concurrent", "multiprocessing", "subprocess", "threadpoolctl", "tornado"}
PLOTTING = {"panel", "holoviews", "bokeh", "matplotlib"}


def parts_of(folder):
    return [path for path in folder.iterdir() if path.name[0] not in "_." and path.name != "py.typed"]


def imports_of(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}".split(".") for alias in node.names)


def imports_in(package, layer):
    paths = [*(ROOT / package).glob(f"{layer}.py"), *(ROOT / package).glob(f"{layer}/**/*.py")]
    return [name for path in paths for name in imports_of(path)]


@pytest.mark.parametrize("folder", ["nrcal", "widgets"])
def test_a_folder_can_be_taken_in_at_a_glance(folder):
    for init in (ROOT / folder).glob("**/__init__.py"):
        assert len(parts_of(init.parent)) <= 15, init.parent


def test_nothing_within_the_package_imports_from_its_front_door():
    inner = [path for path in (ROOT / "nrcal").glob("**/*.py") if path != ROOT / "nrcal/__init__.py"]
    names = [name for path in inner for name in imports_of(path) if name[0] == "nrcal"]
    assert [name for name in names if len(name) < 3] == []


def test_every_part_has_its_layer():
    assert {path.stem for path in parts_of(ROOT / "nrcal")} == set(LAYERS)
    assert {path.stem for path in parts_of(ROOT / "widgets")} == set(PAGE_LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_part_imports_only_those_below_it(layer):
    found = imports_in("nrcal", layer)
    assert {name[1] for name in found if name[0] == "nrcal"} <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert not {name[0] for name in found} & {"widgets", "benchmarks", *(() if layer == "plots" else PLOTTING)}


@pytest.mark.parametrize("layer", PAGE_LAYERS)
def test_a_part_of_the_page_imports_only_those_below_it(layer):
    found = imports_in("widgets", layer)
    assert {name[1] for name in found if name[0] == "widgets"} <= set(PAGE_LAYERS[: PAGE_LAYERS.index(layer) + 1])
    if PAGE_LAYERS.index(layer) <= PAGE_LAYERS.index("browser"):
        assert not {name[0] for name in found} & (PLOTTING | HOSTS_ALONE)
