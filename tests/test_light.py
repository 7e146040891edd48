"""What must work as in a browser: with only NumPy and Param installed, and no threads."""

import json
import subprocess
import sys
from urllib.parse import urlencode

import pytest

import nrcal
from benchmarks.harness import ROOT
from tests.nrcal.lab.solutions import SOLUTIONS

AS_IN_A_BROWSER = """
import sys, threading

class OnlyInstalled:
    def find_spec(self, name, path, target=None):
        if name.partition(".")[0] not in {{*sys.stdlib_module_names, *{installed!r}}} and name[0] != "_":
            raise ModuleNotFoundError(f"No module named {{name!r}}", name=name)

def refuse(thread):
    raise RuntimeError("can't start new thread")

sys.meta_path.insert(0, OnlyInstalled())
threading.Thread.start = refuse
"""
SMALL = {"antennas": 16, "users": 2, "trials": 40}
REAL = SMALL | {"coupling_decay": 3.7, "estimator": "maximum_likelihood", "delay_spread": 2, "memory": 0.05}


def run_light(program, *also_installed):
    """What the program prints, as JSON."""
    preamble = AS_IN_A_BROWSER.format(installed=("nrcal", "numpy", "param", *also_installed))
    command = [sys.executable, "-X", "utf8", "-c", f"{preamble}\nimport json, nrcal\n{program}"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("also_installed", [(), ("threadpoolctl",)])
def test_the_rates_are_those_of_a_full_installation(also_installed):
    cases = [(SMALL, "polynomial_nrc", "monte_carlo"), (SMALL, "linear_rc", "prop1"), (SMALL, "joint_nrc", "waveform")]
    cases += [(REAL, "predistorted_nrc", method) for method in ("refined", "waveform")]
    program = f"print([float(nrcal.evaluate(nrcal.Scenario(**values), *rest).rate) for values, *rest in {cases}])"
    expected = [nrcal.evaluate(nrcal.Scenario(**values), *rest).rate for values, *rest in cases]
    assert run_light(program, *also_installed) == pytest.approx(expected, abs=1e-5)


def test_patterns_files_and_help_work_and_the_rest_names_what_it_lacks(tmp_path):
    program = f"""
import pydoc
nrcal.save_scenario(nrcal.Scenario(**{SMALL}), path := {str(tmp_path / "link.json")!r})
scenario = nrcal.load_scenario(path)
try:
    nrcal.fit_amplifier
except AttributeError as problem:
    print(json.dumps([repr(nrcal.pattern(scenario)), dir(nrcal), pydoc.plaintext.document(nrcal), str(problem)]))
"""
    pattern, names, manual, problem = run_light(program)
    assert pattern == repr(nrcal.pattern(nrcal.Scenario(**SMALL)))
    assert set(nrcal.__all__) <= set(names)
    assert "load_scenario(" in manual
    assert problem.startswith("nrcal.fit_amplifier needs ")


def test_every_view_is_drawn():
    program = f"""
import importlib, pkgutil
import nrcal.files.selection, nrcal.files.source, nrcal.measured.repair
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.views.frame import Frame
from nrcal.views.scene import Scene
from nrcal.views.table import VIEWS

for module in pkgutil.walk_packages(nrcal.views.__path__, "nrcal.views."):
    importlib.import_module(module.name)
charts = {{}}
for name, view in VIEWS.items():
    frames = (step for step in view.draw(Scene(changed(DEFAULTS, **{SMALL}))) if isinstance(step, Frame))
    charts[name] = len([*frames][-1].charts)
print(json.dumps(charts))
"""
    assert [name for name, count in run_light(program).items() if not count] == ["array"]  # it needs an upload


def test_a_session_shows_a_view_and_a_lesson_with_a_host_that_has_no_threads():
    program = f"""
from nrcal.views.frame import last_frame
import widgets.browser.host
from widgets.session.host import Report
from widgets.session.session import Session

class AtOnce:
    def follow(self, task, show):
        show(Report(last_frame(task.steps())))

    def prepare(self, task):
        pass

messages = []
session = Session(messages.append, AtOnce(), lambda session: None)
session.receive(dict(action="ready", query={urlencode(SMALL)!r}))
session.receive(dict(action="lesson", lesson="pilots", step=1))
print(json.dumps([message for message in messages if message["type"] != "state"]))
"""
    overview, step = run_light(program, "widgets", "jinja2", "markupsafe", "markdown_it", "mdit_py_plugins", "mdurl")
    assert f"<b>{nrcal.evaluate(nrcal.Scenario(**SMALL), 'linear_rc').rate:.2f}</b>" in overview["headline"]
    assert (step["view"], step["lesson"]["fault"]) == ("pilots", "")


def test_the_lab_gives_the_feedback_of_a_full_installation():
    program = """
lab, solutions = nrcal.Lab("Zoë"), {}
with open("tests/nrcal/lab/solutions.py", encoding="utf-8") as file:
    exec(file.read(), solutions)
print(json.dumps([lab.check(name, solutions[name])._repr_mimebundle_() for name in lab.tasks]))
"""
    lab = nrcal.Lab("Zoë")
    assert run_light(program) == [{"text/plain": lab.check(name, SOLUTIONS[name]).message} for name in lab.tasks]
