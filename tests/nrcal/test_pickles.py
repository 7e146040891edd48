"""What the library returns can cross to another process."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.calibration.schemes.table import BUILT_IN
from nrcal.measured.examples import example_amplifier, example_array
from nrcal.model.scenario import freeze

SMALL = nrcal.Scenario(antennas=16, users=2, trials=20)
SAMPLES = np.outer(np.ones(16), [0.1, 1j, 2])
OWN = nrcal.Scheme(
    "own", lambda measured: nrcal.Calibration(measured.factors[:, 0], np.ones(16), lambda x: x * (1 + 0.01 * abs(x)))
)


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def contents(result):
    found = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    hardware, calibration = found.pop("hardware"), found.pop("calibration")
    return found, hardware.tx, calibration.channel_weights, calibration.coefficients, calibration.predistort(SAMPLES)


@pytest.mark.parametrize("method", ["refined", "waveform"])
@pytest.mark.parametrize("scheme", [*(one.name for one in BUILT_IN), OWN], ids=str)
def test_a_result_keeps_every_attribute_through_two_pickles(scheme, method):
    result = nrcal.evaluate(SMALL, scheme, method)
    np.testing.assert_equal(contents(copied(copied(result))), contents(result))


@pytest.mark.parametrize("shape", [(400, 2, 16), (20, 32, 2, 16)])
def test_own_channels_and_functions_stay_behind(shape):
    channels = np.random.default_rng(0).normal(size=(*shape, 2)) @ [0.1, 0.1j]
    result = nrcal.evaluate(SMALL, OWN, "waveform", channels=channels, precoder=lambda h: np.linalg.pinv(h))
    assert len(pickle.dumps(result)) - len(pickle.dumps(result.calibration)) < channels.nbytes / 4
    np.testing.assert_equal(contents(copied(result)), contents(result))


def test_the_arrays_come_back_locked():
    result = copied(nrcal.evaluate(SMALL, "linear_rc"))
    assert not result.hardware.tx.flags.writeable
    assert not result.calibration.coefficients.flags.writeable


def test_fits_patterns_and_array_calibrations_pickle():
    fit, array = nrcal.fit_amplifier(example_amplifier()), nrcal.calibrate(example_array())
    assert copied(fit).summary() == fit.summary()
    assert copied(fit).amplifier == fit.amplifier
    pd.testing.assert_frame_equal(copied(array).predistortion_table(), array.predistortion_table())
    assert copied(array).rates() == copied(array.rates())
    beams = nrcal.pattern(SMALL, OWN, precoder=lambda h: np.linalg.pinv(h))
    np.testing.assert_array_equal(copied(beams).streams, beams.streams)
    assert copied(nrcal.rate_split(SMALL)) == nrcal.rate_split(SMALL)


def test_a_scenario_pickles_without_those_who_watch_it():
    scenario, seen = nrcal.Scenario(users=3), []
    scenario.param.watch(lambda event: seen.append(event.new), "users")
    copy = copied(scenario)
    assert freeze(copy) == freeze(scenario)
    copy.users = scenario.users = 4
    copy.measured_amplifier = nrcal.amplifier_from(np.tanh)
    assert (seen, copy.amplifier, scenario.amplifier) == ([4], "measured", "rapp")


def test_a_pool_of_fresh_processes_evaluates_scenarios():
    curve = nrcal.amplifier_from(lambda a: np.tanh(a))
    scenarios = [SMALL, nrcal.Scenario(antennas=16, users=3, measured_amplifier=curve)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = list(pool.map(nrcal.evaluate, scenarios))
    assert [result.rate for result in results] == pytest.approx([nrcal.evaluate(one).rate for one in scenarios])
