"""Every scheme and method over the page's whole range. A NumPy warning fails any test."""

from itertools import product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from nrcal.calibration.schemes.table import SCHEMES
from nrcal.errors import Unavailable
from nrcal.evaluation.batch import Batch, Query, result_of
from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.parameters import Choice, Quantity
from nrcal.model.scenario import DEFAULTS, MAIN, PARAMETERS, changed
from nrcal.rates.methods import METHODS

REFUSALS = ("Zero forcing", "The model needs", "Prop. 3", "Lemma 1", "The paper's formulas")
CURVE = MeasuredAmplifier(1.25, (1, 0.98 + 0.02j, 0.9 + 0.1j, 0.78 + 0.18j))


def positions(parameter):
    if not isinstance(parameter, Quantity):
        return st.sampled_from(list(parameter.choices)) if isinstance(parameter, Choice) else st.booleans()
    inside = (st.integers if parameter.whole else st.floats)(*parameter.softbounds)
    return st.sampled_from(parameter.softbounds) | inside


def check(values):
    is_slow = values.get("power_control", "published") != "published" or values.get("estimator") == "maximum_likelihood"
    if is_slow or any(values.get(name) for name in ("ofdm", "delay_spread", "memory")):
        values = values | {"antennas": min(values["antennas"], 24), "users": min(values["users"], 23)}
    scenario = changed(DEFAULTS, **values | {"trials": 4})._replace(measured_amplifier=CURVE)
    outcomes = Batch([Query(scenario, *pair) for pair in product(SCHEMES, METHODS)]).finish()
    for (_, scheme, method), result in outcomes.items():
        if isinstance(result, Unavailable):
            too_many_users = scenario.users >= scenario.antennas - 1
            unequal_users = method == "prop1" and scenario.path_compensation != 1
            most_pilots = scenario.antennas * scenario.levels * scenario.pilots
            too_many_pilots = most_pilots * scenario.pilot_us * 1e-6 >= scenario.interval_s * (1 - 1e-9)
            assert too_many_users or unequal_users or too_many_pilots or method in ("prop3", "lemma1")
            assert str(result).startswith(REFUSALS) or "no time for data" in str(result)
            continue
        powers = [result.signal, result.self_interference, result.multiuser_interference, result.distortion]
        assert np.isfinite([result.rate, result.rate_error, result.sindr_db, result.sindr_db_error]).all()
        assert np.isfinite(powers).all()
        assert np.min(powers) >= 0
        assert np.isfinite([result.radiated_db, result.aclr_db]).all()
        assert 0 < result.efficiency <= np.pi / 4
        assert "nan" not in " ".join(result.notes).split()
        drive = result._link.drive
        assert np.mean(drive**2) <= 1 + 1e-9
        assert not scheme.endswith("nrc") or drive.max() <= scenario.peak_drive * (1 + 1e-9)


@settings(max_examples=40)
@given(st.fixed_dictionaries({name: positions(parameter) for name, parameter in PARAMETERS.items()}))
@example({"delta2": 0, "theta_deg": 0, "amplifier": "limiter", "ibo_db": 20})
def test_results_are_finite_or_refused_by_name_and_keep_the_power_limits(values):
    check(values)


@pytest.mark.parametrize(("antennas", "users"), [(8, 1), (8, 6), (8, 64), (66, 64)])
def test_the_corners_of_the_main_sliders(antennas, users):
    others = [name for name in MAIN if name not in ("antennas", "users", "snr_db")]
    for index, corner in enumerate(product(*(PARAMETERS[name].softbounds for name in others))):
        snr_db = PARAMETERS["snr_db"].softbounds[index.bit_count() % 2]
        check(dict(zip(others, corner, strict=True), antennas=antennas, users=users, snr_db=snr_db))


@pytest.mark.parametrize("end", [0, 1])
def test_the_largest_array_with_every_other_slider_at_one_end(end):
    check({name: PARAMETERS[name].softbounds[end] for name in MAIN} | {"antennas": 512})


def test_a_lone_user_has_no_negative_interference():
    for seed in range(40):
        assert (
            result_of(
                changed(DEFAULTS, antennas=8, users=1, seed=seed), "uncalibrated", "refined"
            ).multiuser_interference
            >= 0
        )
