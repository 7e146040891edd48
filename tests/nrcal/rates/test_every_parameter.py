"""No method may miss a parameter in silence. A new parameter or method is covered without an edit here."""

import math
from itertools import product

import pytest

from nrcal.evaluation.batch import Batch, Query
from nrcal.evaluation.result import Result
from nrcal.model.parameters import Choice, Switch
from nrcal.model.scenario import DEFAULTS, PARAMETERS, changed
from nrcal.rates.methods import METHODS, is_simulation
from nrcal.work.cache import CACHE

SMALL = changed(DEFAULTS, antennas=16, users=3, trials=16)
# Only the first has a result by every method, and only the second is trained.
SCHEMES = ("uncalibrated", "polynomial_nrc")


def other_values(name):
    parameter, value = PARAMETERS[name], getattr(SMALL, name)
    if isinstance(parameter, Switch):
        return [not value]
    if isinstance(parameter, Choice):
        return [choice for choice in parameter.choices if choice != value]
    low, high = parameter.get_soft_bounds()
    step = math.ceil((high - low) / 10) if parameter.whole else (high - low) / 10
    return [value + step if value + step <= high else value - step]


def compared(settings, name, value, scheme):
    """For each method that has a result: whether its rate moves, and its notes afterwards."""
    moved = changed(settings, **{name: value})
    pairs = [(Query(settings, scheme, method), Query(moved, scheme, method)) for method in METHODS]
    CACHE.clear()  # so that the two links are simulated together, if the batch takes them for alike
    outcomes = Batch([query for pair in pairs for query in pair]).finish()
    results = [[outcomes[query] for query in pair] for pair in pairs]
    return {
        after.method: (abs(after.rate - before.rate) > 1e-9, after.notes)
        for before, after in results
        if isinstance(before, Result) and isinstance(after, Result)
    }


def where_it_acts(name):
    """The small scenario, or else that with one other parameter moved, as an ACLR limit needs its power control."""
    others = (
        changed(SMALL, **{other: value}) for other in PARAMETERS if other != name for value in other_values(other)
    )
    for settings in (SMALL, *others):
        for value, scheme in product(other_values(name), SCHEMES):
            if any(moves for moves, _ in compared(settings, name, value, scheme).values()):
                return settings
    pytest.fail(f"{name} moves no method.")


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_moves_every_method_or_a_note_says_that_it_is_ignored(name):
    settings, label = where_it_acts(name), f"“{PARAMETERS[name].label}”"
    for value, scheme in product(other_values(name), SCHEMES):
        found = compared(settings, name, value, scheme)
        if not any(moves for moves, _ in found.values()):  # as the training's parameters without calibration
            continue
        for method, (moves, notes) in found.items():
            is_noted = any(" ignores " in note and label in note for note in notes)
            if name == "trials":  # it is no property of the link
                assert moves == is_simulation(method)
            else:
                assert moves or is_noted, f"{method} misses {name}={value}. Read it, or add it to the method's ignores."
            if scheme == "uncalibrated":  # a calibration may follow what the method does not
                assert not (moves and is_noted), f"{method} follows {name}={value}, but its note denies that."
