"""The findings of docs/results.md name their causes: take a cause away, and its effect goes."""

import numpy as np
import pytest

import nrcal
from benchmarks.assumptions import (
    Case,
    equal_receivers,
    equal_transmitters,
    error_before_amplifier_and_closer_receivers,
    panel_channels,
)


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
        return (linear - none) / (Case().ideal_rate(2) - none)

    assert share_won_back(5) < 0.6
    assert share_won_back(20) > 0.9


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
