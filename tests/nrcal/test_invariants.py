"""What must not matter to a calibrated link: its radios' fixed phases, their numbering, and the channels' units."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.model.scenario import freeze
from nrcal.model.streams import Stream, generator
from nrcal.views.frame import last_frame
from nrcal.views.options import options_from
from nrcal.views.pages import beams
from nrcal.views.scene import Scene

ANTENNAS, USERS, DRAWS = 12, 3, 20
CALIBRATED = [name for name in SCHEMES if name != "uncalibrated"]
DIRECTIONS, ANGLES = np.array([-25.0, 10, 40]), np.arange(-85.0, 86, 5)
ROUNDING = 2e-3  # bit/s/Hz


def unit_norm_zero_forcing(estimates):
    weights = np.linalg.pinv(estimates)
    return weights / np.linalg.norm(weights, axis=-2, keepdims=True)


# Each way to a rate: the method, the leading axes of its own channels, and its own precoder.
PATHS = {
    "prop1": ("prop1", None, None),
    "refined": ("refined", None, None),
    "monte_carlo": ("monte_carlo", None, None),
    "waveform": ("waveform", None, None),
    "own precoder": ("waveform", None, unit_norm_zero_forcing),
    "monte_carlo on channels": ("monte_carlo", (DRAWS,), None),
    "waveform on channels": ("waveform", (DRAWS,), None),
    "subcarriers": ("waveform", (2, 4), None),
    "own precoder on channels": ("waveform", (DRAWS,), unit_norm_zero_forcing),
}
ON_CHANNELS = [name for name, (_, axes, _) in PATHS.items() if axes]

# Hypothesis tries the given order first, so that one is already moved.
antenna_orders = st.permutations([*range(1, ANTENNAS), 0])
user_orders = st.permutations([*range(1, USERS), 0])
seeds = st.integers(0, 2**32 - 1)
links = st.fixed_dictionaries(
    {
        "precoder": st.sampled_from(["zf", "rzf", "mr"]),
        "amplifier": st.sampled_from(["rapp", "saleh"]),
        "estimator": st.sampled_from(["least_squares", "maximum_likelihood"]),
        "snr_db": st.sampled_from([30, 10]),
        "power_cut_db": st.sampled_from([0, 3]),
        "downlink_pilots": st.booleans(),
        "path_compensation": st.sampled_from([1, 0.5]),
    }
)
# Drift, estimate error, OFDM and memory. Some of their random draws belong to an antenna's number.
REAL = {"drift_deg": 5, "csi_error": 0.02, "delay_spread": 1, "memory": 0.05}


def scenario_with(**values):
    """The pilots are all but exact, as their noise does not turn or move with the radios."""
    return nrcal.Scenario(**{"antennas": ANTENNAS, "users": USERS, "trials": DRAWS, "pilot_snr_db": 100} | values)


def drawn(seed, axes=None):
    """Radios with no phase errors, and channels for them."""
    hardware = nrcal.evaluate(scenario_with(seed=seed, theta_deg=0)).hardware
    if axes is None:
        return hardware, None
    fading = np.random.default_rng(seed).standard_normal((*axes, USERS, ANTENNAS, 2)) @ [1, 1j]
    return hardware, fading * np.sqrt(hardware.path_gain / 2)[:, None]


def turned(hardware, seed):
    random = np.random.default_rng(seed)
    gains = {name: getattr(hardware, name) for name in ("tx", "rx", "user_tx", "user_rx")}
    return replace(hardware, **{name: g * np.exp(2j * np.pi * random.random(g.size)) for name, g in gains.items()})


def renumbered(hardware, antennas, users):
    of_antennas = (gains[antennas] for gains in (hardware.tx, hardware.rx, hardware.saturation))
    return nrcal.Hardware(*of_antennas, *(g[users] for g in (hardware.user_tx, hardware.user_rx, hardware.path_gain)))


def user_rates(path, scheme, values, hardware, channels):
    method, _, precoder = PATHS[path]
    scenario = scenario_with(**values)
    if method == "prop1":  # it refuses any other value
        scenario.path_compensation = 1
    result = nrcal.evaluate(scenario, scheme, method, hardware=hardware, channels=channels, precoder=precoder)
    return np.log2(1 + result.sindr)


def assert_same(found, expected, tolerance=ROUNDING):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


@pytest.mark.parametrize("path", PATHS)
@settings(max_examples=2)
@given(seed=seeds, values=links)
def test_no_rate_depends_on_the_radios_phases(path, seed, values):
    hardware, channels = drawn(seed, PATHS[path][1])
    for scheme in CALIBRATED if path in ("prop1", "refined", "waveform") else ["linear_rc", "predistorted_nrc"]:
        plain, moved = (user_rates(path, scheme, values, one, channels) for one in (hardware, turned(hardware, seed)))
        assert_same(moved, plain)


@pytest.mark.parametrize("path", PATHS)
@settings(max_examples=2)
@given(seed=seeds, values=links, scheme=st.sampled_from(CALIBRATED[::-1]))
def test_nor_on_a_real_array_with_ofdm(path, seed, values, scheme):
    hardware, channels = drawn(seed, PATHS[path][1])
    values |= REAL | {"trials": 2}
    plain, moved = (user_rates(path, scheme, values, one, channels) for one in (hardware, turned(hardware, seed)))
    assert_same(moved, plain)


def test_without_calibration_the_phases_matter():
    hardware, _ = drawn(0)
    plain, moved = (user_rates("refined", "uncalibrated", {}, one, None) for one in (hardware, turned(hardware, 0)))
    assert moved.mean() < plain.mean() - 1


@pytest.mark.parametrize("path", ["prop1", "refined", *ON_CHANNELS])
@settings(max_examples=5)
@given(
    seed=seeds,
    values=links,
    scheme=st.sampled_from(CALIBRATED),
    antennas=antenna_orders,
    users=user_orders,
)
def test_each_user_keeps_its_rate_when_all_are_renumbered(path, seed, values, scheme, antennas, users):
    method, axes, _ = PATHS[path]
    if method == "waveform":  # the symbols are drawn by the user's number, which the next test allows for
        users = list(range(USERS))
    hardware, channels = drawn(seed, axes)
    hardware = turned(hardware, seed)
    shuffled = None if channels is None else channels[..., users, :][..., antennas]
    moved = user_rates(path, scheme, values, renumbered(hardware, antennas, users), shuffled)
    assert_same(moved, user_rates(path, scheme, values, hardware, channels)[users])


@pytest.mark.parametrize("path", ["monte_carlo", "waveform", "own precoder"])
@settings(max_examples=3)
@given(seed=seeds, scheme=st.sampled_from(CALIBRATED), antennas=antenna_orders)
def test_renumbering_in_random_fading_stays_within_the_sampling_error(path, seed, scheme, antennas):
    (method, _, precoder), hardware = PATHS[path], turned(drawn(seed)[0], seed)
    plain, moved = (
        nrcal.evaluate(scenario_with(trials=200), scheme, method, hardware=one, precoder=precoder)
        for one in (hardware, renumbered(hardware, antennas, [2, 0, 1]))
    )
    assert_same(moved.rate, plain.rate, 4 * np.hypot(plain.rate_error, moved.rate_error))


@pytest.mark.parametrize("path", ON_CHANNELS)
@settings(max_examples=4)
@given(seed=seeds, values=links, scheme=st.sampled_from(CALIBRATED), loss_db=st.integers(-40, 50))
@example(seed=1, values={"snr_db": 10, "precoder": "rzf"}, scheme="joint_nrc", loss_db=70)
@example(seed=1, values={"snr_db": 10}, scheme="predistorted_nrc", loss_db=70)
def test_no_rate_depends_on_the_channels_units(path, seed, values, scheme, loss_db):
    hardware, channels = drawn(seed, PATHS[path][1])
    louder = values | {"snr_db": values["snr_db"] + loss_db}
    moved = user_rates(path, scheme, louder, hardware, channels * 10 ** (-loss_db / 20))
    assert_same(moved, user_rates(path, scheme, values, hardware, channels))


@pytest.mark.parametrize("precoder", [None, unit_norm_zero_forcing])
@settings(max_examples=1)
@given(seed=seeds, antennas=antenna_orders)
def test_a_sweep_keeps_every_column(precoder, seed, antennas):
    def table(hardware, channels, snr_db):
        scenario, schemes = scenario_with(snr_db=snr_db), ["linear_rc", "joint_nrc", "predistorted_nrc"]
        own = {"hardware": hardware, "channels": channels, "precoder": precoder}
        rows = nrcal.sweep(scenario, "ibo_db", [3, 8], schemes, ["waveform"], **own)
        return rows[["rate", "sindr_db", "back_off_db", "radiated_db", "efficiency", "aclr_db"]].to_numpy()

    hardware, channels = drawn(seed, (DRAWS,))
    other = renumbered(turned(hardware, seed), antennas, list(range(USERS)))
    assert_same(table(other, channels[..., antennas] / 100, 70), table(hardware, channels, 30), 0.01)


@pytest.mark.parametrize("scheme", CALIBRATED)
@settings(max_examples=3)
@given(seed=seeds, antennas=antenna_orders, users=user_orders)
def test_the_split_of_the_rate_stays(scheme, seed, antennas, users):
    hardware, _ = drawn(seed)
    other = renumbered(turned(hardware, seed), antennas, users)
    assert_same(*(nrcal.rate_split(scenario_with(), scheme, hardware=one) for one in (other, hardware)))


@pytest.mark.parametrize("scheme", CALIBRATED)
@settings(max_examples=3)
@given(seed=seeds, values=links, users=user_orders, own=st.sampled_from([None, unit_norm_zero_forcing]))
def test_a_pattern_stays_when_turned_and_mirrors_when_the_antennas_are_reversed(scheme, seed, values, users, own):
    scenario, (hardware, _) = scenario_with(**values), drawn(seed)
    other = renumbered(turned(hardware, seed), slice(None, None, -1), slice(None))
    plain = nrcal.pattern(scenario, scheme, DIRECTIONS, ANGLES, hardware, own)
    moved = nrcal.pattern(scenario, scheme, -DIRECTIONS[users], -ANGLES, other, own)
    assert_same(moved.streams, plain.streams[:, users], 1e-3 * plain.streams.max())
    assert_same(moved.distortion, plain.distortion, 1e-2 * plain.distortion.max())


def drifted_streams(seed, drift_deg, angles):
    """Textbook zero forcing from a linear array whose only fault is its drift, (angles, users)."""
    to_users, to_angles = (
        np.exp(1j * np.pi * np.outer(np.sin(np.radians(degrees)), range(ANTENNAS))) for degrees in (DIRECTIONS, angles)
    )
    weights = np.linalg.pinv(to_users)
    drift = np.exp(1j * np.radians(drift_deg) * generator(seed, Stream.DRIFT).standard_normal(ANTENNAS))
    return np.abs(to_angles * drift @ weights / np.linalg.norm(weights)) ** 2


@settings(max_examples=6)
@given(seed=seeds, drift_deg=st.integers(1, 40), scheme=st.sampled_from(["linear_rc", "perfect_nrc", "linear_csi"]))
def test_the_pattern_and_the_view_drift_after_the_calibration(seed, drift_deg, scheme):
    scenario = scenario_with(seed=seed, drift_deg=drift_deg, delta2=0, theta_deg=180, ibo_db=60)
    found = nrcal.pattern(scenario, scheme, DIRECTIONS, ANGLES)
    assert_same(found.streams, drifted_streams(seed, drift_deg, ANGLES), 1e-3)

    options = options_from({"beam_scheme": scheme, "beam_antennas": ANTENNAS, "directions": DIRECTIONS})
    frame = last_frame(beams.draw(Scene(freeze(scenario), options)))
    angles, beam_db, ideal_db, _ = np.transpose(frame.charts[0].rows[1:])
    for drawn_db, drift in ((beam_db, drift_deg), (ideal_db, 0)):
        own_signal = drifted_streams(seed, drift, DIRECTIONS)[0, 0]
        assert_same(10 ** (drawn_db / 10), drifted_streams(seed, drift, angles)[:, 0] / own_signal, 1e-4)
    heard = drifted_streams(seed, drift_deg, DIRECTIONS)
    noise = 1 / (10 * 0.01 * 1000)  # the amplifiers' gain, the path gain at the cell's edge, and the SNR
    sinr = heard.diagonal() / (heard.sum(axis=1) - heard.diagonal() + noise)
    assert_same([card.rate for card in frame.cards], np.log2(1 + sinr))


def test_the_mean_pattern_under_drift_follows_the_law_of_random_phase_errors():
    """With errors of rms σ, the share e^(−σ²) keeps the beam's shape and the rest goes evenly everywhere."""
    ideal, kept = {"delta2": 0, "theta_deg": 0, "ibo_db": 60}, np.exp(-(np.radians(20) ** 2))
    on_beam_and_in_null = [0, np.degrees(np.arcsin(4 / ANTENNAS))]
    streams = [
        nrcal.pattern(
            scenario_with(seed=seed, drift_deg=20, **ideal), directions=[0], angles=on_beam_and_in_null
        ).streams
        for seed in range(60)
    ]
    error = np.mean(streams, axis=0)[:, 0] - [kept * ANTENNAS + 1 - kept, 1 - kept]
    assert (np.abs(error) < 4 * np.std(streams, axis=0)[:, 0] / np.sqrt(len(streams))).all()
