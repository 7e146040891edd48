"""A class of 200 hands in right solutions, and each of the usual mistakes."""

import numpy as np
import pytest

import nrcal
from tests.nrcal.lab.solutions import SOLUTIONS, all_pairs, curve, pair, reference


def sided(before=lambda factors: 1, after=lambda factors: 1):
    return lambda factors: nrcal.Calibration(before(factors) * np.ones(36), after(factors) * np.ones(36))


def phase(values):
    return values / abs(values)


def then(change, solution):
    return lambda *data: change(solution(*data))


def with_the_first_fixed(gains):
    """The paper's form of least squares."""
    matrix = np.diag((abs(gains) ** 2).sum(axis=0)) - gains.T.conj() * gains
    return [1, *np.linalg.solve(matrix[1:, 1:], -matrix[1:, 0])]


RIGHT = [
    *SOLUTIONS.items(),
    ("reference", lambda gains: 1e-3j * reference(gains, 20)),
    ("all_pairs", with_the_first_fixed),
    ("correct", sided(after=lambda factors: 1 / factors)),
    ("curve", lambda levels, factors, drive: [np.interp(drive[m], levels, factors[m]) for m in range(36)]),
]
CHANGES = {"are inverted:": np.reciprocal, "are conjugated": np.conj, "size alone": abs, "phase alone": phase}
WRONG = [
    *(
        (name, words, then(change, SOLUTIONS[name]))
        for name in ("pair", "reference", "all_pairs", "curve")
        for words, change in CHANGES.items()
    ),
    *(("correct", words, sided(CHANGES[words])) for words in list(CHANGES)[1:]),
    ("pair", "one direction", lambda sent, received: sent),
    ("pair", "phase alone", then(np.angle, pair)),
    ("reference", "transposed", lambda gains: reference(gains.T)),
    ("reference", "one direction", lambda gains: [1, *gains[1:, 0]]),
    ("reference", "one direction", lambda gains: [1, *1 / gains[0, 1:]]),
    ("all_pairs", "transposed", lambda gains: all_pairs(gains.T)),
    ("all_pairs", "one direction", lambda gains: gains.mean(axis=1)),
    ("all_pairs", "one reference, antenna 0,", reference),
    ("all_pairs", "one reference, antenna 14,", lambda gains: reference(gains, 14)),  # the centre, which is best
    ("correct", "wrong side", sided(after=lambda factors: factors)),
    ("correct", "wrong side", sided(before=lambda factors: 1 / factors)),
    ("correct", "twice", sided(lambda factors: factors, lambda factors: 1 / factors)),
    ("curve", "same level", lambda levels, factors, drive: factors[:, 0]),
    ("curve", "same level", lambda levels, factors, drive: curve(levels, factors, 1)),
    ("curve", "averaged", lambda levels, factors, drive: factors.mean(axis=1)),
]


@pytest.fixture(scope="module")
def labs():
    return [nrcal.Lab(f"student {number}") for number in range(200)]


@pytest.mark.parametrize(("name", "function"), RIGHT)
def test_a_right_solution_passes(labs, name, function):
    assert [feedback for lab in labs if not (feedback := lab.check(name, function)).passed] == []


@pytest.mark.parametrize(("name", "words", "function"), WRONG)
def test_a_usual_mistake_fails_and_is_named(labs, name, words, function):
    feedbacks = [lab.check(name, function) for lab in labs]
    assert [one for one in feedbacks if one.passed or words not in one.message] == []


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_right_answer_for_the_own_array_fails_as_a_constant(labs, name):
    for lab in labs:
        answer = SOLUTIONS[name](**lab.task(name).data)
        feedback = lab.check(name, lambda *data, answer=answer: answer)
        assert not feedback.passed
        assert "the same numbers" in feedback.message or "all equal" in feedback.message
