import numpy as np
import pytest

import nrcal
from examples.z3ro import against_maximum_ratio
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.model.scenario import freeze
from nrcal.rates.formulas.paper import ideal_rate
from tests.plain_ofdm import plain_ofdm

SMALL = {"antennas": 32, "users": 4}


def maximum_ratio(estimates):
    """Each user's beam is scaled as the built-in precoders do, for equal received power."""
    return estimates.conj().swapaxes(-1, -2) / GAINS


GAINS = nrcal.evaluate(nrcal.Scenario(**SMALL)).hardware.uplink_gain


@pytest.mark.parametrize("precoder", ["rzf", "mr"])
@pytest.mark.parametrize(
    "values",
    [
        {"users": 48, "snr_db": 10, "trials": 100},
        {"users": 8, "snr_db": 0, "csi_error": 0.05, "modulation": "16qam", "trials": 400},
        {"users": 1, "ibo_db": 2, "trials": 6000},
        {"users": 16, "delay_spread": 2, "memory": 0.05, "snr_db": 15, "trials": 60},
    ],
    ids=str,
)
def test_the_formula_against_the_simulation(precoder, values):
    scenario = nrcal.Scenario(antennas=64, precoder=precoder, **values)
    rates = nrcal.sweep(scenario, "seed", [0], SCHEMES, ["refined", "waveform"]).rate.to_numpy()
    np.testing.assert_allclose(rates[::2], rates[1::2], atol=0.1)


@pytest.mark.parametrize("precoder", ["rzf", "mr"])
def test_the_simulations_against_a_plain_loop(precoder):
    values = {"antennas": 16, "users": 12, "snr_db": 12, "precoder": precoder, "csi_error": 0.05, "trials": 400}
    wide = nrcal.Scenario(**values, delay_spread=2)
    result = nrcal.evaluate(wide, "linear_csi", "waveform")
    assert result.rate == pytest.approx(plain_ofdm(wide, result, 20).rate, abs=0.02)
    cool = nrcal.sweep(nrcal.Scenario(**values, ibo_db=30), "ofdm", [False, True], "argos", ["monte_carlo", "waveform"])
    np.testing.assert_allclose(cool.rate, cool.rate[0], atol=0.03)


@pytest.mark.parametrize("precoder", ["zf", "rzf", "mr"])
def test_the_ideal_reference_is_a_simulation_of_ideal_radios(precoder):
    scenario = nrcal.Scenario(antennas=64, users=40, snr_db=12, delta2=0, theta_deg=0, ibo_db=40, csi_error=0.1)
    scenario.precoder = precoder
    assert ideal_rate(freeze(scenario)) == pytest.approx(nrcal.evaluate(scenario, method="waveform").rate, abs=0.02)


def test_regularised_zero_forcing_lies_between_its_limits_at_every_snr():
    table = nrcal.sweep(
        nrcal.Scenario(antennas=64, users=48),
        {"snr_db": [-30, 10, 70], "precoder": ["zf", "rzf", "mr"]},
        schemes="linear_csi",
    )
    (_, noisy, noisy_mr), middle, (clean_zf, clean, _) = table.rate.to_numpy().reshape(3, 3)
    assert (noisy, clean) == pytest.approx((noisy_mr, clean_zf), rel=0.01)
    assert middle[1] > max(middle[0], middle[2]) + 0.2


@pytest.mark.parametrize("method", ["lemma1", "prop1", "prop3"])
def test_the_papers_formulas_say_that_they_need_zero_forcing(method):
    assert "zero forcing only" in nrcal.evaluate(nrcal.Scenario(**SMALL, precoder="mr"), method=method).notes[0]


@pytest.mark.parametrize("values", [{}, {"delay_spread": 1, "trials": 80}, {"csi_error": 0.05, "trials": 600}], ids=str)
@pytest.mark.parametrize(("function", "twin"), [(lambda h: 1e-7 * np.linalg.pinv(h), "zf"), (maximum_ratio, "mr")])
def test_an_own_precoder_gets_the_rate_of_its_built_in_twin(function, twin, values):
    own = nrcal.evaluate(nrcal.Scenario(**SMALL, **values), "linear_csi", "waveform", precoder=function)
    ours = nrcal.evaluate(nrcal.Scenario(**SMALL, **values, precoder=twin), "linear_csi", "waveform")
    assert own.rate == pytest.approx(ours.rate, abs=0.1 if "csi_error" in values else 2 * own.rate_error)
    assert own.aclr_db == pytest.approx(ours.aclr_db, abs=1)


@pytest.mark.parametrize(
    ("function", "method", "words"),
    [
        (lambda h: h, "waveform", "The precoder must turn"),
        (lambda h: np.nan * maximum_ratio(h), "waveform", "The precoder returned a NaN"),
        (lambda h: 0 * maximum_ratio(h), "waveform", "only zeros"),
        (lambda h: h.missing, "waveform", "The precoder failed at line"),
        (maximum_ratio, "refined", 'Use "waveform"'),
        ("mr", "waveform", r"Scenario\(precoder="),
    ],
)
def test_a_faulty_precoder_is_named(function, method, words):
    with pytest.raises(ValueError, match=words):
        nrcal.evaluate(nrcal.Scenario(**SMALL), method=method, precoder=function)


def test_z3ro_has_its_published_gain_and_cancels_distortion():
    assert against_maximum_ratio(40)[0] == pytest.approx(-1.61, abs=0.005)
    assert against_maximum_ratio(10)[1] < -10
