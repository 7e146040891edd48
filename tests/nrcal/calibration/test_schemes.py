from dataclasses import fields, replace

import numpy as np
import pytest

import nrcal
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.calibration.training.pilots import shaped_powers
from nrcal.model.amplifier import Amplifier
from nrcal.model.hardware import Hardware
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.rates.power_control import link_of

TRAINED = [name for name, scheme in SCHEMES.items() if scheme.plan(DEFAULTS)]


def mean_rates(schemes, method="refined", draws=6, **values):
    table = nrcal.sweep(nrcal.Scenario(**values), "seed", [0], schemes, [method], draws)
    return dict(zip(table.scheme, table.rate, strict=True))


@pytest.mark.parametrize("method", ["prop1", "monte_carlo", "waveform"])
def test_the_papers_ordering_at_the_defaults(method):
    rate = mean_rates(["uncalibrated", "linear_rc", "polynomial_nrc", "perfect_nrc"], method, trials=40)
    assert rate["uncalibrated"] < rate["linear_rc"] < rate["polynomial_nrc"]
    assert abs(rate["polynomial_nrc"] - rate["perfect_nrc"]) < 0.1


def test_pilot_noise_alone_puts_nrc_behind_linear_rc_at_a_large_back_off():
    def lead(**values):
        rate = mean_rates(["linear_rc", "polynomial_nrc"], ibo_db=20, snr_db=40, **values)
        return rate["linear_rc"] - rate["polynomial_nrc"]

    assert lead() > 0.02
    assert lead(pilot_snr_db=40) < 0.01
    assert lead(pilots=200) < 0.01


def test_linear_rc_beats_nrc_where_noise_dominates_and_argos_where_pilots_are_noisy():
    rate = mean_rates(["linear_rc", "perfect_nrc"], snr_db=15)
    assert rate["linear_rc"] > rate["perfect_nrc"] + 0.1
    rate = mean_rates(["linear_rc", "argos"], pilot_snr_db=0)
    assert rate["linear_rc"] > rate["argos"] + 0.5


@pytest.mark.parametrize(("delta2", "lead"), [(0.05, 1.0), (0.1, 1.3)])
def test_joint_nrc_beats_perfect_nrc(delta2, lead):
    rate = mean_rates(["perfect_nrc", "joint_nrc"], "waveform", 12, delta2=delta2, trials=40)
    assert rate["joint_nrc"] - rate["perfect_nrc"] >= lead


@pytest.mark.parametrize("ibo_db", [0, 5, 15])
def test_joint_nrc_is_never_far_behind(ibo_db):
    table = nrcal.sweep(
        nrcal.Scenario(ibo_db=ibo_db, trials=20), "snr_db", range(0, 41, 10), list(SCHEMES)[:-1], ["waveform"], 12
    )
    rates = table.pivot(index="snr_db", columns="scheme", values="rate")
    assert (rates.max(axis=1) - rates["joint_nrc"]).max() <= 0.05


@pytest.mark.parametrize("scheme", TRAINED)
def test_clean_pilots_and_linear_amplifiers_restore_reciprocity(scheme):
    mismatch = link_of(changed(DEFAULTS, antennas=32, users=4, ibo_db=60, pilot_snr_db=100), scheme).mismatch
    np.testing.assert_allclose(mismatch, mismatch.mean(), rtol=1e-3)


def test_calibration_follows_a_phase_that_moves_with_the_drive():
    settings = changed(DEFAULTS, amplifier="saleh", ibo_db=4, levels=12, order=6, pilots=50)
    linear, *nonlinear = (
        np.angle(link_of(settings, scheme).mismatch).std() for scheme in ("linear_rc", "polynomial_nrc", "joint_nrc")
    )
    assert max(nonlinear) < linear / 3


@pytest.mark.parametrize("scheme", TRAINED)
def test_a_trained_scheme_is_handed_measurements_alone(scheme):
    handed = []
    link_of(DEFAULTS, replace(SCHEMES[scheme], solve=lambda seen: handed.append(seen) or SCHEMES[scheme].solve(seen)))
    (measured,) = handed
    parts = [getattr(part, field.name) for part in (measured.pilots, measured.uplink) for field in fields(part)]
    assert all(isinstance(part, np.ndarray | float | int | None) for part in parts)
    assert not any(isinstance(part, Hardware | Amplifier) for part in vars(measured).values())


@pytest.mark.parametrize("scheme", TRAINED)
def test_a_trained_scheme_cannot_see_the_users_receivers(scheme):
    scenario = nrcal.Scenario(antennas=32, users=4)
    first = nrcal.evaluate(scenario, scheme)
    deaf = nrcal.evaluate(scenario, scheme, hardware=replace(first.hardware, user_rx=first.hardware.user_rx / 30))
    np.testing.assert_array_equal(first.calibration.coefficients, deaf.calibration.coefficients)


@pytest.mark.parametrize(("name", "poor", "good"), [("order", 0, 3), ("levels", 1, 5), ("pilots", 1, 10)])
def test_training_parameters_act_through_the_pilots(name, poor, good):
    rates = nrcal.sweep(
        nrcal.Scenario(pilot_snr_db=0), name, [poor, good], ["polynomial_nrc", "perfect_nrc"], draws=3
    ).rate
    assert rates[0] < rates[2] - 0.05
    assert rates[1] == rates[3]


def test_the_order_is_capped_and_a_single_pilot_is_explained():
    capped = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, order=8), "polynomial_nrc")
    assert capped.rate == nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, order=4), "polynomial_nrc").rate
    assert "order 4 at most" in capped.notes[0]
    assert "Q = 1" in nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, pilots=1), "linear_rc").notes[0]


def test_shaped_powers_are_the_means_of_equal_slices():
    samples = np.sort(np.random.default_rng(0).standard_exponential(10**6))
    np.testing.assert_allclose(shaped_powers(10), samples.reshape(10, -1).mean(axis=1), rtol=0.01)
