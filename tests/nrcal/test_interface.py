"""The public interface, as a user's program calls it."""

import subprocess
import sys

import numpy as np
import pytest

import nrcal
from nrcal.model.streams import Stream, fading, pair_matrix
from nrcal.work.cache import ByteCache

SMALL = {"antennas": 32, "users": 4}


def test_the_promised_names_and_defaults():
    assert set(nrcal.__all__) >= {"Scenario", "Hardware", "evaluate", "sweep", "rate_split", "fit_amplifier"}
    assert set(nrcal.__all__) >= {"calibrate", "load_scenario", "save_scenario", "__version__"}
    defaults = {"antennas": 256, "users": 20, "ibo_db": 5, "delta2": 0.05, "theta_deg": 30, "order": 3, "levels": 5}
    assert (defaults | {"pilots": 10, "snr_db": 30, "seed": 0}).items() <= nrcal.Scenario().param.values().items()


def test_a_result_has_the_promised_arrays():
    result = nrcal.evaluate(nrcal.Scenario(**SMALL), scheme="polynomial_nrc", method="monte_carlo", trials=30)
    np.testing.assert_allclose(result.sindr, result.signal / (result.interference + result.distortion + result.noise))
    assert result.rate == pytest.approx(np.log2(1 + result.sindr).mean())
    assert result.sindr.shape == (4,)
    assert result.calibration.coefficients.shape == result.calibration.channel_weights.shape == (32,)


def test_a_results_hardware_gives_the_same_result_again():
    first = nrcal.evaluate(nrcal.Scenario(**SMALL, seed=3), "perfect_nrc")
    assert nrcal.evaluate(nrcal.Scenario(**SMALL, seed=4), "perfect_nrc", hardware=first.hardware).rate == first.rate


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"antennas": 5000}, "antennas.*3 to 4096.*5000"),
        ({"users": 513}, "users.*1 to 512.*513"),
        ({"users": 2.5}, "whole number"),
        ({"ibo_db": float("nan")}, "ibo_db.*nan"),
        ({"snr_db": "loud"}, "snr_db.*loud"),
        ({"pilot_kind": "loud"}, "shaped, random, constant"),
        ({"antenas": 3}, "antenas.*not a parameter"),
    ],
)
def test_a_bad_value_is_named_with_its_range(values, words):
    with pytest.raises(ValueError, match=words):
        nrcal.Scenario(**values)


@pytest.mark.parametrize(
    ("scenario", "arguments", "words"),
    [
        ({"antennas": 8, "users": 7}, {}, "at most 6 users"),
        ({"ibo_db": 0}, {"method": "prop3"}, "undefined below an IBO"),
        ({}, {"method": "prop3", "scheme": "argos"}, "uncalibrated link only"),
        ({}, {"scheme": "magic"}, "scheme must be one of"),
        ({}, {"trials": 0}, "trials"),
        ({"amplifier": "measured"}, {}, "no measured curve"),
        ({"antennas": 4096, "levels": 32}, {"scheme": "polynomial_nrc"}, "too much memory"),
    ],
)
def test_a_setting_with_no_result_is_refused_in_words(scenario, arguments, words):
    with pytest.raises(ValueError, match=words):
        nrcal.evaluate(nrcal.Scenario(**scenario), **arguments)


def test_bad_hardware_is_refused():
    good = dict.fromkeys(("tx", "rx", "saturation", "user_tx", "user_rx", "path_gain"), (1, 1, 1))
    with pytest.raises(ValueError, match=r"rx\[1\]"):
        nrcal.Hardware(**good | {"rx": [1, np.nan, 1]})
    with pytest.raises(ValueError, match="saturation has 2 values"):
        nrcal.Hardware(**good | {"saturation": [1, 1]})
    with pytest.raises(ValueError, match="3 antennas"):
        nrcal.evaluate(nrcal.Scenario(), hardware=nrcal.Hardware(**good))


def test_a_sweep_is_tidy_and_explains_its_gaps():
    table = nrcal.sweep(nrcal.Scenario(**SMALL), "users", [4, 31], schemes=["linear_rc"], methods=["prop1"], draws=3)
    assert list(table.columns[:6]) == ["users", "scheme", "method", "rate", "rate_error", "sindr_db"]
    rates = [nrcal.evaluate(nrcal.Scenario(**SMALL, seed=seed), "linear_rc", "prop1").rate for seed in range(3)]
    assert table.rate[0] == pytest.approx(np.mean(rates))
    assert table.rate_error[0] == pytest.approx(np.std(rates, ddof=1) / np.sqrt(3))
    assert np.isnan(table.rate[1])
    assert "Zero forcing" in table.note[1]


def test_draws_keep_their_first_antennas_and_users():
    small, large = (nrcal.evaluate(nrcal.Scenario(antennas=m, users=k)).hardware for m, k in ((16, 2), (40, 5)))
    np.testing.assert_array_equal(small.tx, large.tx[:16])
    np.testing.assert_array_equal(small.path_gain, large.path_gain[:2])
    np.testing.assert_array_equal(fading(0, 0, 2, 16), fading(0, 0, 5, 40)[:, :2, :16])
    coupling, noise = (pair_matrix(0, stream, 0, 200) for stream in (Stream.COUPLING, Stream.PILOT_NOISE))
    np.testing.assert_array_equal(coupling, coupling.T)
    np.testing.assert_array_equal(pair_matrix(0, Stream.PILOT_NOISE, 0, 100), noise[:100, :100])
    assert np.unique(noise).size == noise.size


def test_the_cache_stays_within_its_bytes_and_keeps_what_is_used():
    cache = ByteCache(10**6)
    for key in range(100):
        cache.put(key, np.zeros(10_000))
        cache.get(0)
    assert 0 < cache.size <= 10**6
    assert cache.get(0) is not None
    assert cache.get(1) is None


def test_the_library_imports_no_plotting_package():
    heavy = {"panel", "bokeh", "holoviews", "matplotlib", "widgets"}
    code = f"import sys, nrcal.cli; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
