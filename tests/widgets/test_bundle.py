"""Fetching the browser's runtime, against a mock of its CDN, and packing a lecturer's plugins."""

import hashlib

import pytest

from benchmarks.harness import files_served
from nrcal.cli import main
from widgets.bundle import runtime
from widgets.bundle.plugins import plugin_files


@pytest.fixture
def cdn(tmp_path, monkeypatch):
    """The folder that it serves. There is no npm, and the cache is empty."""
    (folder := tmp_path / "cdn").mkdir()
    (folder / "pyodide.mjs").write_bytes(b"whole")
    monkeypatch.setattr(runtime, "PYODIDE", {"pyodide.mjs": hashlib.sha256(b"whole").hexdigest()})
    monkeypatch.setattr(runtime, "WHEELS", {})
    monkeypatch.setattr(runtime, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(runtime.shutil, "which", lambda name: None)
    monkeypatch.setenv("no_proxy", "*")
    with files_served(folder) as url:
        monkeypatch.setattr(runtime, "CDNS", (f"{url}missing/", url))
        yield folder


def test_a_file_is_fetched_once_and_again_if_the_cache_is_damaged(cdn):
    cached = runtime.runtime_folder(None) / "pyodide.mjs"
    cached.write_bytes(b"whol")
    assert (runtime.runtime_folder(None) / "pyodide.mjs").read_bytes() == b"whole"
    (cdn / "pyodide.mjs").unlink()
    assert [path.name for path in runtime.runtime_folder(None).iterdir()] == ["pyodide.mjs"]


@pytest.mark.parametrize(
    ("served", "words"), [(b"who", "arrived damaged"), (None, "could not be fetched (HTTP Error 404")]
)
def test_a_bad_download_is_named_and_leaves_the_earlier_site_whole(cdn, tmp_path, capsys, served, words):
    (site := tmp_path / "site").mkdir()
    earlier = {"index.html": "earlier", "nrcal-site.json": '{"format": "nrcal-site", "files": []}'}
    for name, text in earlier.items():
        (site / name).write_text(text)
    (cdn / "pyodide.mjs").write_bytes(served) if served else (cdn / "pyodide.mjs").unlink()
    assert main(["publish", str(site), "--live"]) != 0
    assert f"pyodide.mjs {words}" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in site.glob("[!.]*")} == earlier
    assert list((tmp_path / "cache").iterdir()) == []


def test_a_given_runtime_is_checked_and_nothing_is_fetched(cdn, tmp_path):
    assert runtime.runtime_folder(cdn) == cdn
    with pytest.raises(ValueError, match=r"pyodide.mjs is missing or damaged"):
        runtime.runtime_folder(tmp_path)
    assert not (tmp_path / "cache").exists()


def test_a_plugin_takes_its_own_modules_along_and_what_the_browser_lacks_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("NRCAL_PLUGINS", str(tmp_path / "mine.py"))
    (tmp_path / "mine.py").write_text("import math, numpy.linalg\nfrom beside import f")
    (tmp_path / "exam.py").write_text("")
    (tmp_path / "beside.py").write_text("def f():\n    import pandas")
    assert set(plugin_files()[1]) == {"plugins/0/mine.py", "plugins/0/beside.py"}
    assert "beside.py imports pandas" in capsys.readouterr().err
    (tmp_path / "beside.py").write_text("from scipy.linalg import eigh")
    with pytest.raises(ValueError, match=r"mine.py cannot be published live: beside.py imports scipy"):
        plugin_files()
