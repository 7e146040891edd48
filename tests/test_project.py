import argparse
import re
import subprocess
import sys
import tomllib

from benchmarks.harness import ROOT
from nrcal.cli import serve
from nrcal.model.scenario import PARAMETERS
from nrcal.views.options import OPTIONS


def test_the_conda_environment_is_in_step_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"^ +- (\S+>=\S+)$", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted([f"python{project['requires-python']}", *project["dependencies"]])


def test_the_server_listens_on_loopback_unless_asked():
    parser = argparse.ArgumentParser()
    serve.add_commands(parser.add_subparsers())
    assert "--address 127.0.0.1 " in " ".join(serve.panel_command(parser.parse_args(["serve"])))


def test_the_docs_name_every_parameter_and_option():
    docs = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in PARAMETERS | OPTIONS if f"`{name}`" not in docs] == []


def test_the_readmes_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    assert "joint_nrc" in subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout


def test_bokehs_private_parts_stay_in_the_listed_files():
    private = re.compile(r"Bokeh\.require|_trigger_on_change|closed_permanently|bokeh\.(server|document\.events|util)")
    paths = [
        path
        for folder in ("assets", "widgets", "nrcal")
        for kind in ("js", "py")
        for path in (ROOT / folder).rglob(f"*.{kind}")
    ]
    users = {path.name for path in paths if private.search(path.read_text(encoding="utf-8"))}
    assert users == {"bokeh_internals.js", "bokeh_internals.py", "admission.py"}
