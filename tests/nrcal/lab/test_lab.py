"""What a task hands out, and what the checker says about faulty code."""

import functools
import inspect
import linecache
import re
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import nrcal
from nrcal.lab.bench import NEARLY_LINEAR_DB, Bench, seed_of
from tests.nrcal.lab.solutions import SOLUTIONS, reference

LAB = nrcal.Lab("Zoë")


def typed(source, name):
    exec(compile(source, "your code", "exec"), names := {})
    return names[name]


@pytest.mark.parametrize("name", LAB.tasks)
def test_a_task_hands_out_only_the_arguments_and_its_starter_fails(name):
    task = LAB.task(name)
    starter = typed(task.starter, name)
    assert list(task.data) == list(inspect.signature(starter).parameters)
    inspect.signature(SOLUTIONS[name]).bind(**task.data)
    assert all(f"`{argument}" in task.text for argument in task.data)
    assert task.text in str(task)
    assert task.text in task._repr_markdown_()
    assert "all equal" in (feedback := LAB.check(name, starter)).message
    assert not feedback


def test_the_text_alone_picks_the_array():
    sent = LAB.task("pair").data["sent"]
    assert sent == pytest.approx(
        -0.881628 + 0.550219j, abs=1e-5
    )  # marks rest on it, on every system and in every release
    assert nrcal.Lab(" Zoe\u0308\u00a0\n").task("pair").data["sent"] == sent
    assert nrcal.Lab("Zoe").task("pair").data["sent"] != sent


@pytest.mark.parametrize("name", LAB.tasks[1:])
def test_a_function_gets_the_tasks_data_first_and_may_change_it(name, capsys):
    seen = []

    def wiping(*data):
        print("called")
        seen.append([array.copy() for array in data])
        answer = SOLUTIONS[name](*data)
        for array in data:
            array[:] = 0
        return answer

    for array in LAB.task(name).data.values():
        array[:] = 0
    assert LAB.check(name, wiping).message == LAB.check(name, SOLUTIONS[name]).message
    np.testing.assert_equal(seen[0], list(nrcal.Lab("Zoë").task(name).data.values()))
    assert capsys.readouterr().out == "called\n"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("x = 1\n    return gains[99]", r"IndexError.*\n.* line 5\.$"),
        ("np.linalg.inv(gains[:2])\n    return 1", r"LinAlgError.*\n.* line 4\.$"),
        ("return helper()\ndef helper():\n    return nothing", r"NameError.*\n.* line 6\.$"),
        ("raise SystemExit", r"SystemExit\n.* line 4\.$"),
        ("return f(gains)", r"RecursionError"),
        ("if True:\n        return gains\n    return 1", r"shape \(36, 36\).*\(36,\).*\n.* line 5\.$"),
        ("x = gains[:, 0] / gains[0]\n    return x", r"NaN for antenna 0,.*\n.* line 4\.\n.* line 5\.$"),
        ("return np.full(36, np.inf)", r"infinite for antenna 0 and 35 more.*\n.* line 4\.$"),
        ("return gains[0]", "is 0 for antenna 0"),
        ("gains[0]", "return statement missing"),
        ("return 'text'", "a str that cannot be read"),
        ("return [1, [2, 3]]", "a list that cannot be read"),
    ],
)
def test_a_fault_is_reported_with_its_line(body, words):
    trace = sys.gettrace()
    feedback = LAB.check("reference", typed(f"import numpy as np\n\ndef f(gains):\n    {body}", "f"))
    assert re.search(words, feedback.message), feedback.message
    assert (feedback.passed, feedback.error, bool(feedback._chart.message)) == (False, np.inf, True)
    assert sys.gettrace() is trace


def test_a_line_is_quoted_where_its_text_is_known_and_stays_text(monkeypatch):
    source = "def f(gains):\n    return gains['<b>']\n"
    monkeypatch.setitem(linecache.cache, "your code", (len(source), None, source.splitlines(True), "your code"))
    feedback = LAB.check("reference", typed(source, "f"))
    assert feedback.message.endswith("line 2: return gains['<b>']")
    assert "<b>" not in feedback._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize(
    ("name", "function", "words"),
    [
        ("pair", 3j, "without calling it"),
        ("pair", lambda sent: 1, "arguments (sent, received)"),
        ("pair", lambda sent, received: -sent / received, "constant factor"),
        ("pair", np.divide, "Passed"),
        ("reference", functools.partial(reference, antenna=3), "Passed"),
        ("reference", lambda gains: [1, *gains[1:, 0] / gains[0, 1:] * 2], "Only the factor of antenna 0"),
        ("reference", lambda gains: reference(gains).real, "real numbers"),
        ("reference", lambda gains: reference(gains)[::-1], "None of the usual mistakes"),
        ("correct", lambda factors: factors, "must be an nrcal.Calibration"),
        ("correct", lambda factors: nrcal.Calibration(factors, 1), "coefficients array has the shape ()"),
        ("correct", lambda factors: nrcal.Calibration(factors, np.ones(36) / 6), "throws away"),
        ("correct", lambda factors: nrcal.Calibration(factors, np.ones(36), abs), "no predistorter"),
    ],
)
def test_other_answers_get_fitting_words(name, function, words):
    feedback = LAB.check(name, function)
    assert words in feedback.message
    assert feedback.passed == (words == "Passed")


def test_a_wrong_text_or_task_is_refused():
    with pytest.raises(ValueError, match="text in quotes"):
        nrcal.Lab(12)
    with pytest.raises(ValueError, match=r"no task 'pairs'.*all_pairs"):
        LAB.check("pairs", abs)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(-200, 200), st.floats(0, 7))
def test_a_common_constant_does_not_matter(exponent, angle):
    plain = LAB.check("reference", reference)
    scaled = LAB.check("reference", lambda gains: reference(gains) * 10**exponent * np.exp(1j * angle))
    assert scaled.message == plain.message
    true, _, estimated = scaled._chart.series
    assert np.hypot(true.x - estimated.x, true.y - estimated.y).max() < 0.02


@settings(max_examples=150, derandomize=True, deadline=None)
@given(arrays(complex, (2, 36), elements=st.complex_numbers() | st.sampled_from([1, 1j, 2e-6, 900, 1e-3])))
def test_no_numbers_make_the_checker_raise(values):
    answers = {"pair": values[0, 0], "curve": values[0], "correct": nrcal.Calibration(*values)}
    for name, answer in answers.items():
        feedback = LAB.check(name, lambda *data, answer=answer: answer)
        assert not feedback.passed
        assert not re.search(r"\bnan\b", feedback.message)


def test_the_error_is_the_rms_of_the_relative_errors():
    wobble = 1 + 0.05 * (-1) ** np.arange(36)
    feedback = LAB.check("correct", lambda factors: nrcal.Calibration(factors * wobble, np.ones(36)))
    assert feedback.error == pytest.approx(0.05, abs=1e-4)


@pytest.mark.parametrize("side", ["before", "after"])
def test_the_rate_is_that_of_a_simulated_link(side):
    def correct(factors):
        return nrcal.Calibration(*((factors, np.ones(36)) if side == "before" else (np.ones(36), 1 / factors)))

    rate = float(re.search(r"gets ([\d.]+)", LAB.check("correct", correct).message)[1])
    scenario = nrcal.Scenario(antennas=36, users=4, ibo_db=NEARLY_LINEAR_DB, trials=400)
    scheme = nrcal.Scheme("own", lambda measured: correct(LAB.task("correct").data["factors"]))
    hardware = Bench(seed_of("Zoë", 0), NEARLY_LINEAR_DB).radio.hardware
    assert rate == pytest.approx(nrcal.evaluate(scenario, scheme, "waveform", hardware=hardware).rate, abs=0.1)
