"""What `help`, `print` and an editor show of the public interface."""

import ast
import doctest
import inspect
import re
from pathlib import Path

import jedi
import numpy as np
import pytest

import nrcal
from benchmarks.harness import ROOT
from nrcal.calibration.schemes.table import BUILT_IN
from nrcal.evaluation.sweep import COLUMNS
from nrcal.measured.examples import example_amplifier, example_array
from nrcal.model.scenario import DEFAULTS, PARAMETERS
from nrcal.rates.methods import METHODS
from nrcal.views.table import VIEWS

PUBLIC = {name: getattr(nrcal, name) for name in nrcal.__all__ if name != "__version__"}
SMALL = nrcal.Scenario(antennas=16, users=2)


def documented(thing):
    """The names that head an entry of the docstring."""
    heads = re.findall(r"^([\w*, ]+?)(?: : .*)?\n    \S", inspect.getdoc(thing), re.MULTILINE)
    return {name.strip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("thing", [nrcal, *PUBLIC.values()], ids=lambda thing: thing.__name__)
def test_a_docstring_ends_in_an_example_that_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(thing)
    assert ">>> " in text.split("\n\n")[-1]
    example = doctest.DocTestParser().get_doctest(text, {"nrcal": nrcal, "np": np}, thing.__name__, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - {"Result"}))
def test_a_docstring_explains_every_argument(name):
    assert set(inspect.signature(PUBLIC[name]).parameters) <= documented(PUBLIC[name])


def test_the_lists_in_the_docstrings_are_complete():
    assert re.findall(r'- "(\w+)":', nrcal.evaluate.__doc__) == [*(scheme.name for scheme in BUILT_IN), *METHODS]
    attributes = {name for name in dir(nrcal.evaluate(SMALL)) if not name.startswith("_")}
    assert documented(nrcal.Result) == attributes
    assert attributes <= set(re.findall(r"`(\w+)`", nrcal.evaluate.__doc__.split("Returns")[1]))
    assert set(COLUMNS) <= set(re.findall(r"`(\w+)`", nrcal.sweep.__doc__.split("Returns")[1]))
    assert [name for name in VIEWS if f'"{name}"' not in nrcal.view.__doc__] == ["array"]  # it needs an upload


def test_the_signature_has_every_parameter_with_its_default():
    assert {name: one.default for name, one in inspect.signature(nrcal.Scenario).parameters.items()} == (
        DEFAULTS._asdict()
    )
    assert "ibo_db : -10 to 60 dB; default 5" in nrcal.Scenario.__doc__


def test_the_editors_copy_of_the_signature_is_in_step():
    source = ast.parse(Path(inspect.getfile(nrcal.Scenario)).read_text(encoding="utf-8"))
    copy = next(node for node in ast.walk(source) if isinstance(node, ast.arguments) and node.kwonlyargs)
    found = {
        one.arg: (ast.unparse(one.annotation), ast.literal_eval(default))
        for one, default in zip(copy.kwonlyargs, copy.kw_defaults, strict=True)
        if one.arg not in ("name", "measured_amplifier")
    }
    assert found == {name: (type(getattr(DEFAULTS, name)).__name__, getattr(DEFAULTS, name)) for name in PARAMETERS}


def test_an_editor_completes_parameters_and_results(tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))

    def offered(code):
        script = jedi.Script(
            f"import nrcal\n{code}", project=jedi.Project(ROOT), environment=jedi.InterpreterEnvironment()
        )
        return {one.name for one in script.complete()}

    assert {f"{name}=" for name in DEFAULTS._fields} <= offered("nrcal.Scenario(")
    assert set(DEFAULTS._fields) <= offered("nrcal.Scenario().")
    assert documented(nrcal.Result) <= offered("nrcal.evaluate(nrcal.Scenario()).")


def test_a_printed_scenario_shows_the_main_values_and_the_changed_ones():
    text = str(nrcal.Scenario(drift_deg=2, measured_amplifier=nrcal.amplifier_from(np.tanh, "tanh")))
    for line in ("antennas +256 +Antennas", "snr_db +30 dB", "drift_deg +2 °", "measured_amplifier +tanh"):
        assert re.search(line, text)
    assert "csi_error" not in text


def test_reprs_are_short_and_telling():
    result = nrcal.evaluate(nrcal.Scenario(), "predistorted_nrc")
    fit = nrcal.fit_amplifier(example_amplifier())
    for thing, words in (
        (result, f"rate={result.rate:.3f}"),
        (result.hardware, "256 antennas, 20 users"),
        (result.calibration, "with a predistorter"),
        (nrcal.evaluate(SMALL, "polynomial_nrc").calibration.slp, "converged after"),
        (fit, f"gain {fit.gain_db:.2f} dB"),
        (fit.amplifier, "MeasuredAmplifier"),
        (fit.response, "frequencies"),
        (nrcal.calibrate(example_array()), "dead: 1"),
        (nrcal.pattern(SMALL), "users=3"),
        (BUILT_IN[1], "argos"),
    ):
        assert words in repr(thing)
        assert len(repr(thing)) < 160


def test_a_calibration_predistorts_with_the_function_that_it_was_given():
    calibration = nrcal.Calibration(np.ones(2), np.ones(2), lambda samples: 2 * samples)
    np.testing.assert_array_equal(calibration.predistort(np.ones((2, 3))), 2)
