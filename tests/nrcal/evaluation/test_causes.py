"""The leakage limit, and what each gain is owed to."""

import numpy as np
import pytest
from scipy.special import logsumexp

import nrcal
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.model.alphabets import alphabet, mutual_information

SMALL = {"antennas": 64, "users": 8}


@pytest.mark.parametrize("scheme", ["linear_rc", "joint_nrc", "predistorted_nrc"])
@pytest.mark.parametrize("values", [{}, {"min_aclr_db": 52, "memory": 0.05}, {"min_aclr_db": 20}], ids=str)
def test_the_compliant_power_is_that_of_a_search_by_hand(scheme, values):
    scenario = nrcal.Scenario(**SMALL, **values)
    by_hand = nrcal.sweep(scenario, "power_cut_db", np.arange(0, 20, 0.25), [scheme])
    scenario.power_control = "compliant"
    found = nrcal.evaluate(scenario, scheme)
    assert found.aclr_db >= scenario.min_aclr_db
    assert found.rate >= by_hand.rate[by_hand.aclr_db >= scenario.min_aclr_db].max() - 0.01


def test_it_says_when_no_power_meets_the_limit():
    scenario = nrcal.Scenario(**SMALL, power_control="compliant", min_aclr_db=90)
    assert "No power lets" in " ".join(nrcal.evaluate(scenario, "predistorted_nrc").notes)  # pilot noise sets a floor
    assert "No power lets" not in " ".join(nrcal.evaluate(scenario, "linear_csi").notes)


@pytest.mark.parametrize(("values", "least", "most"), [({}, 0, 0.25), ({"amplifier": "limiter"}, 0.9, 1.2)])
def test_the_part_of_predistortions_gain_that_is_sharing_by_headroom(values, least, most):
    scenario, schemes = (
        nrcal.Scenario(power_control="best", **values),
        ["joint_nrc", HEADROOM_ALONE, "predistorted_nrc"],
    )
    joint, sharing, both = nrcal.sweep(scenario, "seed", [0], schemes, draws=3).rate
    assert least < (sharing - joint) / (both - joint) < most
    alone = nrcal.evaluate(scenario, HEADROOM_ALONE, "waveform")
    assert alone.calibration.predistorter is None
    assert (alone._link.drive**2).mean() <= 1 + 1e-9


def test_the_pilot_energy_is_reported():
    energies = [
        nrcal.evaluate(nrcal.Scenario(**SMALL), s).pilot_energy_db for s in ("uncalibrated", "argos", "joint_nrc")
    ]
    assert energies == [None, 0, pytest.approx(10 * np.log10(np.mean([0.64, 2.56, 5.76, 10.24, 16])))]


@pytest.mark.parametrize(
    ("scheme", "values", "is_noted"),
    [
        ("joint_nrc", {"pilot_kind": "random", "snr_db": 40}, True),
        ("predistorted_nrc", {"smoothness": 3, "peak_drive": 8}, True),
        ("predistorted_nrc", {"amplifier": "limiter", "ibo_db": 4}, True),
        ("joint_nrc", {}, False),
        ("joint_nrc", {"snr_db": 40, "ibo_db": 15}, False),
        ("predistorted_nrc", {}, False),
        ("predistorted_nrc", {"users": 2, "snr_db": 10, "delta2": 0.2}, False),
    ],
)
def test_a_wrong_prediction_is_noted(scheme, values, is_noted):
    assert ("by predicting" in " ".join(nrcal.evaluate(nrcal.Scenario(**values), scheme).notes)) == is_noted


@pytest.mark.parametrize("modulation", ["qpsk", "64qam"])
@pytest.mark.parametrize("sindr", [0.5, 8, 60])
def test_mutual_information_against_sampling(modulation, sindr):
    random, points = np.random.default_rng(0), np.sqrt(sindr) * alphabet(modulation)
    noise = random.standard_normal((40_000, 2)) @ [1, 1j] / np.sqrt(2)
    received = random.choice(points, noise.size) + noise
    confusion = logsumexp(np.abs(noise[:, None]) ** 2 - np.abs(received[:, None] - points) ** 2, axis=1) / np.log(2)
    expected = np.log2(points.size) - confusion.mean()
    assert mutual_information(modulation, np.array([sindr]))[0] == pytest.approx(expected, abs=0.02)


def test_an_alphabet_that_carries_clearly_less_than_the_rate_is_noted():
    def notes(snr_db):
        return " ".join(nrcal.evaluate(nrcal.Scenario(modulation="64qam", snr_db=snr_db), "predistorted_nrc").notes)

    assert "64-QAM carries 5.22" in notes(14)
    assert "carries" not in notes(-5)


def test_a_predistorted_aclr_says_when_it_assumes_no_memory():
    amplifier = nrcal.amplifier_from(np.tanh)
    for memory in (0, 0.05):
        result = nrcal.evaluate(
            nrcal.Scenario(**SMALL, measured_amplifier=amplifier, memory=memory), "predistorted_nrc"
        )
        assert ("has no memory" in " ".join(result.notes)) == (memory == 0)
