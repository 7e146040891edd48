"""What must not matter to a fit or a calibration: each radio's fixed phase, the numbering, and the units."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal

ANTENNAS, LEVELS = 32, np.linspace(0.4, 2, 5)
USERS = nrcal.Scenario(users=3)  # so few that much of the distortion is beamformed
seeds, turns, decades = st.integers(0, 10**6), st.floats(-np.pi, np.pi), st.floats(-9, 9)
few = settings(max_examples=4)


def gaussian(random, *shape):
    return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def output_of(amplitude):
    return amplitude / (1 + amplitude**4) ** 0.25 * np.exp(0.3j * amplitude**2 / (1 + amplitude**2))


def wording(notes):
    """Without the antennas' numbers and the figures that carry a unit."""
    return [re.sub(r"-?\d[\d.e+-]*", "N", note) for note in notes]


@cache
def capture(kind):
    """Written from the definition, z = r_rx·h·t_tx·g(drive) + noise, with phases all around the circle."""
    random = np.random.default_rng(1)
    t, r = np.exp(0.1 * random.standard_normal((2, ANTENNAS)) + 2j * np.pi * random.random((2, ANTENNAS)))
    channel = np.triu(gaussian(random, ANTENNAS, ANTENNAS), 1)
    level = LEVELS / random.uniform(1.6, 2.4, (ANTENNAS, 1))
    gain = (t[:, None] * output_of(level) / level)[:, None] * ((channel + channel.T) * r)[..., None]
    if kind == "faulty":
        gain[4], gain[9, :, -1] = 0, 0.01 * gain[9, :, -1]  # a dead transmitter, and one that trips
    gain = gain + 0.003 * gaussian(random, *gain.shape) / LEVELS
    tx, rx, n = np.indices(gain.shape).reshape(3, -1)
    table = pd.DataFrame(
        {"tx": tx, "rx": rx, "drive": LEVELS[n], "gain": gain.ravel(), "operating_drive": 0.5 * np.abs(r)[tx]}
    )
    if kind == "frames":
        again = table.assign(gain=(table.gain + 0.003 * gaussian(random, tx.size) / table.drive) * 1j, frame=2)
        return pd.concat([table.assign(frame=1), again])
    return table[{"star": (tx == 0) | (rx == 0), "neighbours": abs(tx - rx) < 3}.get(kind, tx != rx)]


@cache
def calibration(kind):
    return nrcal.calibrate(capture(kind))


def assert_proportional(found, expected):
    """Reciprocity leaves one common phase open."""
    common = np.vdot(expected, found)
    np.testing.assert_allclose(found, expected * common / abs(common), rtol=2e-3)


def assert_same_calibration(found, expected, order=slice(None), turn=1, unit=1):
    """`order` sorts the found antennas as the expected ones, and `turn` is what each mismatch was multiplied by."""
    assert_proportional(found.channel_weights[order] / turn, expected.channel_weights)
    assert_proportional(found.coefficients[order] * turn, expected.coefficients)
    assert_proportional(found.curves(LEVELS * unit)[order].T / turn, expected.curves(LEVELS).T)
    np.testing.assert_allclose(found.uncertainty[order], expected.uncertainty, rtol=0.01)
    np.testing.assert_allclose(found.antenna_residual_db[order], expected.antenna_residual_db, atol=0.05)
    rates, expected_rates = found.rates(USERS), expected.rates(USERS)
    np.testing.assert_allclose(rates[1:4], expected_rates[1:4], atol=0.005)
    if np.isscalar(turn):  # without calibration the phases do matter
        assert rates.uncalibrated == pytest.approx(expected_rates.uncalibrated, abs=0.005)
    assert rates.notes == expected_rates.notes
    assert wording(found.notes) == wording(expected.notes)


kinds = pytest.mark.parametrize("kind", ["healthy", "faulty", "star", "neighbours", "frames"])


@kinds
@few
@given(seed=seeds)
def test_a_calibration_follows_each_radios_fixed_phase(kind, seed):
    table, expected = capture(kind), calibration(kind)
    t, r = np.exp(2j * np.pi * np.random.default_rng(seed).random((2, ANTENNAS)))
    found = nrcal.calibrate(table.assign(gain=table.gain * t[table.tx] * r[table.rx]))
    assert found.dead == expected.dead
    assert_same_calibration(found, expected, turn=(t / r)[expected.antennas])


@kinds
@few
@given(seed=seeds)
def test_a_calibration_ignores_the_antennas_numbers_and_the_order_of_the_rows(kind, seed):
    table, expected = capture(kind), calibration(kind)
    number = 7 * np.random.default_rng(seed).permutation(ANTENNAS) - 20
    found = nrcal.calibrate(table.assign(tx=number[table.tx], rx=number[table.rx]).sample(frac=1, random_state=seed))
    assert set(found.dead) == set(number[list(expected.dead)])
    assert_same_calibration(found, expected, order=np.searchsorted(found.antennas, number[expected.antennas]))


@kinds
@few
@given(gain=decades, drive=decades, energy=decades)
def test_a_calibration_ignores_the_units(kind, gain, drive, energy):
    table, unit = capture(kind), 10**drive
    scaled = table.assign(
        gain=table.gain * 10**gain, drive=table.drive * unit, operating_drive=table.operating_drive * unit
    )
    for data in (scaled, scaled.assign(energy=table.drive**2 * 10**energy)):
        found, expected = nrcal.calibrate(data), calibration(kind)
        assert_same_calibration(found, expected, unit=unit)
    inverse, expected_inverse = found.predistortion_table(), expected.predistortion_table()
    np.testing.assert_allclose(inverse.amplitude / unit, expected_inverse.amplitude, rtol=2e-3)
    np.testing.assert_allclose(inverse[["gain_re", "gain_im"]], expected_inverse[["gain_re", "gain_im"]], atol=2e-3)


@cache
def waveform(kind):
    random, count = np.random.default_rng(2), 3000
    sent = np.fft.ifft(gaussian(random, count) * (np.abs(np.fft.fftfreq(count)) < 0.12))
    sent *= 0.7 / sent.std()
    received = sent / np.abs(sent) * output_of(np.abs(sent))
    if kind == "faulty":  # delayed, off frequency, with a DC offset, and mirrored
        received = (np.roll(received, 11) * np.exp(6e-4j * np.arange(count)) + 0.05).conj()
    return sent, received + 0.003 * gaussian(random, count)


@cache
def waveform_fit(kind):
    return nrcal.fit_amplifier(*waveform(kind))


def assert_same_fit(found, expected, input_db, output_db, turn):
    np.testing.assert_allclose(found.amplifier.gains, expected.amplifier.gains, atol=2e-3)
    assert found.gain_db == pytest.approx(expected.gain_db + output_db - input_db, abs=0.01)
    assert found.p1db_input == pytest.approx(expected.p1db_input + input_db, abs=0.02)
    assert abs(np.exp(1j * np.radians(found.phase_deg - expected.phase_deg)) - np.exp(1j * turn)) < 2e-3
    for name in ("am_pm_deg", "nmse_db", "memory", "memory_nmse_db", "delay_samples", "dc_offset_db", "mirrored"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), abs=0.02), name
    assert wording(found.notes) == wording(expected.notes)


@pytest.mark.parametrize("kind", ["healthy", "faulty"])
@few
@given(sizes=st.tuples(decades, decades), phases=st.tuples(turns, turns))
def test_a_waveforms_fit_ignores_the_units_and_phases(kind, sizes, phases):
    turned = [x * 10**size * np.exp(1j * phase) for x, size, phase in zip(waveform(kind), sizes, phases, strict=True)]
    turn = (-phases[1] if kind == "faulty" else phases[1]) - phases[0]
    assert_same_fit(nrcal.fit_amplifier(*turned), waveform_fit(kind), 20 * sizes[0], 20 * sizes[1], turn)


@settings(max_examples=15)
@given(pads=st.tuples(*[st.floats(-60, 60)] * 2), turn=turns, seed=seeds, in_watts=st.booleans(), outlier=st.booleans())
def test_a_bench_tables_fit_ignores_the_units_the_phase_and_the_order(pads, turn, seed, in_watts, outlier):
    pin = np.linspace(-25, 6, 32)
    output = output_of(10 ** (pin / 20))
    pout = 20 * np.log10(np.abs(output)) + 4 * outlier * (pin == -10)
    expected = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout, "phase_deg": np.angle(output, deg=True)})
    pin, pout, phase = pin + pads[0], pout + pads[1], np.angle(output * np.exp(1j * turn))
    table = pd.DataFrame(
        {"pin_w": 10 ** (pin / 10 - 3), "pout_mw": 10 ** (pout / 10), "phase_rad": phase}
        if in_watts
        else {"pin_dbm": pin, "pout_dbm": pout, "phase_deg": np.degrees(phase)}
    )
    assert_same_fit(nrcal.fit_amplifier(table.sample(frac=1, random_state=seed)), expected, *pads, turn)


@cache
def rates_with(turn, method):
    amplifier = nrcal.amplifier_from(lambda amplitude: output_of(amplitude) * np.exp(1j * turn))
    # The training's noise would not turn with the amplifier, so there is hardly any.
    scenario = nrcal.Scenario(
        antennas=16, users=2, trials=20, theta_deg=180, pilot_snr_db=90, measured_amplifier=amplifier
    )
    schemes = ("uncalibrated", "linear_rc", "polynomial_nrc", "joint_nrc", "predistorted_nrc")
    return [nrcal.evaluate(scenario, scheme, method).rate for scheme in schemes]


@pytest.mark.parametrize("method", ["refined", "monte_carlo", "waveform"])
@settings(max_examples=3)
@given(turn=turns.filter(lambda turn: abs(turn) > 0.5))
def test_the_rates_ignore_the_fixed_phase_of_an_amplifiers_function(method, turn):
    np.testing.assert_allclose(rates_with(turn, method), rates_with(0, method), atol=0.01)
