from itertools import count

import numpy as np
import pytest

import nrcal
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.model.scenario import freeze
from nrcal.rates.formulas.paper import ideal_rate

SMALL = {"antennas": 32, "users": 4, "trials": 40}


def test_a_dict_sweeps_every_combination():
    table = nrcal.sweep(nrcal.Scenario(**SMALL), {"ibo_db": [2, 6], "users": [4, 8]}, schemes=["argos"])
    assert table[["ibo_db", "users"]].to_numpy().tolist() == [[2, 4], [2, 8], [6, 4], [6, 8]]
    assert table.rate[1] == nrcal.evaluate(nrcal.Scenario(antennas=32, users=8, ibo_db=2), "argos").rate
    assert len(nrcal.plot(table)) == 2


def test_a_sweep_keeps_given_hardware():
    hardware = nrcal.evaluate(nrcal.Scenario(**SMALL, seed=9)).hardware
    table = nrcal.sweep(nrcal.Scenario(**SMALL), "ibo_db", [3], ["uncalibrated"], hardware=hardware)
    assert table.rate[0] == nrcal.evaluate(nrcal.Scenario(**SMALL, seed=9, ibo_db=3)).rate
    with pytest.raises(ValueError, match="does nothing with hardware="):
        nrcal.sweep(nrcal.Scenario(**SMALL), "delta2", [0, 0.1], hardware=hardware)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((["ibo_db", "users"], [[2], [4]]), "or a dict such as"),
        (({"ibo_db": [2]}, ["argos"]), "schemes="),
        (({"ibo": [2]},), "Did you mean ibo_db"),
        (({"ibo_db": 2},), "list of values of ibo_db"),
        (("ibo_db",), "list of values of ibo_db"),
        (("seed", count()), "1,000,000 rows"),
        (({"seed": range(1000), "users": range(1, 200)},), "1,000,000 rows"),
    ],
)
def test_a_bad_grid_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        nrcal.sweep(nrcal.Scenario(**SMALL), *arguments)


def test_a_power_cut_is_less_snr_through_relatively_larger_amplifiers():
    cut, same = nrcal.Scenario(**SMALL, power_cut_db=5), nrcal.Scenario(**SMALL, snr_db=25, pilot_snr_db=15, ibo_db=7.5)
    methods = ["lemma1", "prop1", "prop3", "refined", "monte_carlo", "waveform"]
    found, expected = (nrcal.sweep(scenario, "seed", [0], SCHEMES, methods) for scenario in (cut, same))
    np.testing.assert_allclose(found.rate, expected.rate, atol=1e-4)
    np.testing.assert_allclose(found.radiated_db, expected.radiated_db - 5, atol=1e-6)
    np.testing.assert_allclose(found.back_off_db, expected.back_off_db + 5)
    assert ideal_rate(freeze(cut)) == pytest.approx(ideal_rate(freeze(same)))
    assert nrcal.rate_split(cut) == pytest.approx(nrcal.rate_split(same))
