"""The findings of docs/results.md name their causes: take a cause away, and its effect goes."""

import numpy as np
import pytest

import nrcal
from benchmarks.assumptions import (
    CUT_AGAINST_CURVES,
    SWAPPED_PILOTS,
    USERS,
    Case,
    equal_receivers,
    equal_transmitters,
    error_before_amplifier_and_closer_receivers,
    panel_channels,
)
from nrcal.evaluation.comparisons import at_radiated_power
from nrcal.model.scenario import freeze


def rates(schemes, rebuilt=None, **values):
    return Case(values, rebuilt).means(schemes, 2, "refined")[0]


def lead(scheme, rival, rebuilt=None, **values):
    return np.subtract(*rates([scheme, rival], rebuilt, **values))


@pytest.mark.parametrize(
    ("rebuilt", "least", "most"),
    [
        (None, 0.6, 1.2),
        (equal_transmitters, 0.6, 1.2),
        (equal_receivers, -0.05, 0.05),
        (error_before_amplifier_and_closer_receivers, -0.7, -0.2),
    ],
)
def test_correcting_before_the_precoder_gains_because_the_receivers_differ(rebuilt, least, most):
    assert least < lead("linear_csi", "linear_rc", rebuilt) < most


def test_compression_is_what_limits_linear_calibration():
    def share_won_back(ibo_db):
        none, linear = rates(["uncalibrated", "linear_rc"], ibo_db=ibo_db)
        return (linear - none) / (Case().ideal_rates(2)[0] - none)

    assert share_won_back(5) < 0.6
    assert share_won_back(20) > 0.9


@pytest.mark.parametrize(
    ("name", "cut_wins"),
    [
        ("`coupling_decay` 3.7", False),
        ("The same, with a pilot SNR of 60 dB", True),
        ("The plausible real array", False),
        ("Real, with a pilot SNR of 60 dB", False),
        ("Real, without estimate error or drift", False),
        ("Real, without memory", False),
        ("Real, without memory or OFDM", True),
    ],
)
def test_on_the_real_array_a_cut_loses_to_the_curves_because_of_ofdm_and_not_of_weak_pilots(name, cut_wins):
    values = CUT_AGAINST_CURVES[name].values
    assert (rates(["linear_rc"], **values) > rates(["perfect_nrc"], power_control="published", **values)) == cut_wins


def test_most_of_the_curves_lead_at_full_power_comes_from_radiating_less():
    scenario = nrcal.Scenario()
    linear, curves = (nrcal.evaluate(scenario, name, "refined") for name in ("linear_rc", "polynomial_nrc"))
    assert curves.rate - linear.rate > 0.4
    assert 0 < curves.rate - at_radiated_power(freeze(scenario), "linear_rc", curves.radiated_db).rate < 0.15


def test_order_0_trails_linear_rc_because_it_averages_over_louder_pilots():
    scenario = nrcal.Scenario(delta2=0.1, levels=10, order=0)
    table = nrcal.sweep(scenario, "seed", [0], ["linear_rc", "polynomial_nrc", *SWAPPED_PILOTS], "refined", 4)
    linear, order_0, linear_on_all_levels, at_nominal_drive, without_peak_limit = table.rate
    assert max(order_0, linear_on_all_levels) < min(linear, at_nominal_drive) - 0.1
    assert without_peak_limit == pytest.approx(linear, abs=1e-3)


def test_under_the_cap_a_better_scheme_buys_little_for_the_mean_but_much_for_the_worst_user():
    mean, worst, _ = USERS["ν = 1, capped at 7.4"].means(["linear_rc", "predistorted_nrc"], 2, "refined")
    assert np.diff(mean) < 0.7
    assert np.diff(worst) > 3


def test_the_worst_user_starves_because_it_is_near_and_only_its_gain_is_owed_to_the_radios():
    def gain(name):
        """Over ν = 1: linear RC's mean and worst user, then ideal hardware's."""
        new, old = (
            [*case.means(["linear_rc"], 2, "refined")[:2, 0], *case.ideal_rates(2, "refined")]
            for case in (USERS[name], USERS["ν = 1"])
        )
        return np.subtract(new, old)

    assert gain("ν = 1, all at one distance")[1] > 3
    mean, worst, ideal_mean, ideal_worst = gain("ν = 0.5")
    assert ideal_mean > 0.7 * mean > 0
    assert worst > 3 > 0 > ideal_worst


def test_arrays_differ_by_more_than_the_gaps_between_schemes_do():
    linear, curves = Case().each(["linear_rc", "polynomial_nrc"], 8, "refined")[0]
    assert linear.std() > (curves - linear).mean() > (curves - linear).std()


def test_training_time_and_drift_shrink_predistortions_lead_and_shorten_its_best_interval():
    def best(scheme, **values):
        found = {one: rates([scheme], interval_s=one, **values)[0] for one in (2, 8, 30, 120)}
        return max(found.values()), max(found, key=found.get)

    fast, slow = (best("predistorted_nrc", pilot_us=36, drift_rate=rate) for rate in (1, 0.13))
    assert fast[1] < slow[1]
    assert fast[0] - best("linear_csi", pilot_us=36, drift_rate=1)[0] < 0.7 * lead("predistorted_nrc", "linear_csi")


def test_maximum_ratio_needs_calibration_unless_the_phases_nearly_agree():
    assert lead("linear_rc", "uncalibrated", precoder="mr") < 0.3
    assert lead("linear_rc", "uncalibrated", precoder="mr", theta_deg=180) > 2.5


def test_estimate_error_and_drift_shrink_predistortions_lead_but_memory_does_not():
    def lead_with(**values):
        return lead("predistorted_nrc", "joint_nrc", antennas=64, users=8, ofdm=True, **values)

    plain = lead_with()
    assert lead_with(memory=0.05) > 0.85 * plain
    assert lead_with(csi_error=0.02, drift_deg=2) < 0.6 * plain


def test_argos_fails_on_a_decaying_coupling_only_for_want_of_pilot_snr():
    assert lead("linear_rc", "argos", coupling_decay=3.7) > 5
    assert lead("linear_rc", "argos", coupling_decay=3.7, pilot_snr_db=60) < 1


def test_more_antennas_lower_the_distortion_if_the_amplifiers_keep_their_size():
    def distortion_db(antennas, ibo_db):
        result = nrcal.evaluate(nrcal.Scenario(antennas=antennas, ibo_db=ibo_db), "linear_csi")
        return 10 * np.log10(result.distortion / result.signal).mean()

    few = distortion_db(128, 5)
    assert few - distortion_db(512, 5) < 3
    assert few - distortion_db(512, 5 + 5 * np.log10(4)) > 8


def test_the_panel_keeps_the_path_gains_and_correlates_its_neighbours():
    path_gain = np.array([1e-2, 1, 30])
    channels = panel_channels(path_gain, 0)
    assert (abs(channels) ** 2).mean(axis=(0, 2)) == pytest.approx(path_gain, rel=0.25)
    neighbours = abs((channels[..., 8:] * channels[..., :-8].conj()).mean(axis=(0, 2)))
    assert (neighbours > 0.7 * path_gain).all()
