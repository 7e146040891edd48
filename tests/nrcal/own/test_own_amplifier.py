import math

import numpy as np
import pytest

import nrcal
from nrcal.calibration.schemes.table import SCHEMES

SMALL = {"antennas": 32, "users": 4, "trials": 40, "snr_db": 40}


def saleh(a):
    r2 = a**2 / 4 / 1.1517
    return a / (1 + a**2 / 4) * np.exp(4.0033j * r2 / (1 + 9.104 * r2))


@pytest.mark.parametrize(
    ("function", "built_in"),
    [
        (lambda a: a / (1 + a**4) ** 0.25, {"smoothness": 2}),
        (lambda a: a / math.sqrt(1 + a * a), {}),
        (lambda a: a if a < 1 else 1, {"amplifier": "limiter"}),
        (saleh, {"amplifier": "saleh"}),
    ],
)
def test_an_exact_function_matches_the_built_in_amplifier(function, built_in):
    own, ours = (
        nrcal.sweep(nrcal.Scenario(**SMALL, **values), "ibo_db", [2, 5, 15], SCHEMES, ["refined", "waveform"])
        for values in ({"measured_amplifier": nrcal.amplifier_from(function)}, built_in)
    )
    np.testing.assert_allclose(own.rate, ours.rate, atol=0.01)
    assert not own.note.str.contains("measured range").any()


def test_it_survives_a_scenario_file_and_is_drawn(tmp_path):
    scenario = nrcal.Scenario(**SMALL, measured_amplifier=nrcal.amplifier_from(saleh))
    nrcal.save_scenario(scenario, tmp_path / "own.json")
    loaded = nrcal.load_scenario(tmp_path / "own.json")
    assert loaded.measured_amplifier == scenario.measured_amplifier
    curve = nrcal.view(loaded, "amplifier").values()[0].values()[0]
    np.testing.assert_allclose(curve.dimension_values(1), np.abs(saleh(curve.dimension_values(0))), atol=1e-4)


def test_it_is_taken_as_it_is_with_a_warning():
    with pytest.warns(UserWarning, match="small-signal gain of 2 and a largest output of 2"):
        doubled = nrcal.amplifier_from(lambda a: 2 * a / np.sqrt(1 + a * a))
    signal = nrcal.evaluate(nrcal.Scenario(**SMALL, measured_amplifier=doubled)).signal
    np.testing.assert_allclose(signal, 4 * nrcal.evaluate(nrcal.Scenario(**SMALL)).signal, 1e-3)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        ([1, 2], "takes a function"),
        (lambda a: np.sqrt(1 - a), "NaN or an infinity at the amplitude 1"),
        (lambda a: 1.0, "one output for each amplitude"),
        (lambda a: a.missing, "function failed at line .* AttributeError"),
        (lambda a: 1 / np.sqrt(1 + a * a), "the output, not the gain"),
        (lambda a: a - a**3 / 3, "clip its input"),
    ],
)
def test_a_faulty_function_is_refused(function, words):
    with pytest.raises(ValueError, match=words):
        nrcal.amplifier_from(function)
