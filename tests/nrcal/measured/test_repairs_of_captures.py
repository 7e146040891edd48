"""Healthy waveforms and arrays are left alone, and with repairs off a fault is named but stays in."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.cli import main

SIGNALS = ("noise", "narrow", "real", "two tones", "uneven tones", "ramp", "steps", "AM", "chirp", "carrier")


def hiss(random, *shape):
    return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def healthy_waveform(kind, seed, count=3000):
    """An input and the output of an amplifier with 20 dB of gain, a few samples later."""
    random, t = np.random.default_rng(seed), np.arange(count) / count

    def band(width):
        return np.fft.ifft(hiss(random, count) * (np.abs(np.fft.fftfreq(count)) < width / 2))

    turn = np.exp(2j * np.pi * random.uniform(3, 90) * t)
    sent = {
        "noise": band(0.3),
        "narrow": band(0.01),
        "real": band(0.2).real + 0j,
        "two tones": turn + turn.conj(),
        "uneven tones": turn + 0.7 * turn**3,
        "ramp": band(0.3) * 10 ** (1.5 * t),
        "steps": band(0.3) * np.where(t < 0.5, random.choice([0.05, 0.2]), 1),
        "AM": 1 + 0.9 * turn.real + 0j,
        "chirp": np.sin(np.pi * t) * np.exp(300j * np.pi * (t - 0.5) ** 2),
        "carrier": band(0.2) + 0.005,
    }[kind]
    sent *= random.uniform(0.7, 2.5) / np.abs(sent).max()
    level = np.abs(sent) ** 2
    received = sent / (1 + level**2) ** 0.25 * np.exp(1j * random.uniform(-0.5, 0.5) * level / (1 + level))
    received += random.choice([1e-4, 1e-3, 1e-2]) * np.sqrt(level.mean()) * hiss(random, count)
    return sent, 10j * np.roll(received, random.integers(5))


def healthy_array(seed, snr_db):
    """A capture of a line of antennas, whose pilots' noise is the same at every level."""
    random = np.random.default_rng(seed)
    count, levels = random.choice([3, 4, 8, 16, 32]), random.choice([1, 2, 3, 5, 8])
    drive = np.geomspace(1, random.choice([2, 5, 30]), levels)
    drive *= random.choice([0.5, 1, 2]) / drive[-1]
    distance = np.abs(np.subtract.outer(*[np.arange(count)] * 2)) + np.eye(count)
    coupling = np.triu(distance ** -random.choice([0.0, 1, 2]) * np.exp(2j * np.pi * random.random(distance.shape)), 1)
    t, r = np.exp(
        random.choice([0.05, 0.3]) * random.standard_normal((2, count)) + 2j * np.pi * random.random((2, count))
    )
    curves = (1 + np.outer(random.uniform(0.8, 1.2, count), drive) ** 2) ** -random.choice([0.5, 1])
    gain = (t[:, None] * (coupling + coupling.T) * r)[..., None] * curves[:, None]
    noise = 10 ** (-snr_db / 20) * random.choice([drive[0], drive[levels // 2]])
    return {"gain": gain + noise / drive * hiss(random, *gain.shape), "drive": drive}


@pytest.mark.parametrize("kind", SIGNALS)
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6))
def test_a_healthy_waveform_is_left_alone(kind, seed):
    signals = healthy_waveform(kind, seed)
    fit, plain = (nrcal.fit_amplifier(*signals, repair=repair) for repair in (True, False))
    assert (fit.sent.size, fit.mirrored, fit.dc_offset_db) == (plain.sent.size, False, None)
    # A narrow signal's delay is slightly off, and a turn of about a degree may then pass for a frequency offset.
    assert abs(fit.frequency_offset) * signals[0].size <= (0.005 if kind == "narrow" else 0)
    assert fit.gain_db == pytest.approx(20, abs=0.2)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("iq_idle_gap.csv", "is idle for"),
        ("iq_dc_offset.csv", "has a DC offset"),
        ("iq_longer_input.csv iq_longer_output.csv", "played in a loop"),
    ],
)
def test_with_repairs_off_a_waveforms_fault_is_named_and_stays(data, names, words):
    files = [data / "measurements" / name for name in names.split()]
    fit, plain = (nrcal.fit_amplifier(*files, repair=repair) for repair in (True, False))
    assert any(words in note and "repairs are off" in note for note in plain.notes)
    assert (plain.delay_samples, plain.dc_offset_db) == (fit.delay_samples, None)
    assert plain.sent.size != fit.sent.size or plain.nmse_db > fit.nmse_db + 10


@pytest.mark.parametrize(
    ("fault", "words"),
    [(np.conj, "seems mirrored"), (lambda y: y * 1j ** (np.arange(y.size) / 100), "frequency offset")],
)
def test_a_fault_that_leaves_no_fit_is_named_in_the_refusal(fault, words):
    sent, received = healthy_waveform("noise", 0)
    with pytest.raises(ValueError, match=f"does not follow.*{words}"):
        nrcal.fit_amplifier(sent, fault(received), repair=False)


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.sampled_from([30, 40, 80]))
def test_a_healthy_array_keeps_every_antenna_and_level(seed, snr_db):
    result = nrcal.calibrate(healthy_array(seed, snr_db))
    assert result.dead == ()
    assert np.isfinite(result.factors).all()


def even_array(noise, count=12):
    """Equally strong links at four levels, and their noise."""
    random = np.random.default_rng(0)
    links = np.triu(np.exp(2j * np.pi * random.random((count, count))), 1)
    return np.repeat((links + links.T)[..., None], 4, axis=2), noise * hiss(random, count, count, 4)


def test_a_noisy_capture_has_faint_antennas_and_no_dead_ones():
    signal, noise = even_array(1.3)
    result = nrcal.calibrate({"gain": signal + noise, "drive": [1, 1.1, 1.2, 1.3]})
    assert result.dead == ()
    assert "can hardly be told from noise" in " ".join(result.notes)


def test_with_repairs_off_dead_antennas_and_collapsed_levels_are_named_but_kept(tmp_path, capsys):
    signal, noise = even_array(0.01)
    signal[4] = signal[7, :, 3] = 0
    np.savez(path := tmp_path / "own.npz", gain=signal + noise, drive=[1, 2, 3, 4])
    repaired, plain = nrcal.calibrate(path), nrcal.calibrate(path, repair=False)
    assert (repaired.dead, np.isnan(repaired.factors).sum()) == ((5,), 1)
    assert (plain.dead, plain.factors.shape, np.isnan(plain.factors).sum()) == ((), (12, 4), 0)
    assert "seem dead: 5." in " ".join(plain.notes)
    assert "collapse at a high level: 8." in " ".join(plain.notes)
    assert main(["calibrate", str(path), "--no-repair", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["notes"] == list(plain.notes)


def test_with_repairs_off_an_antenna_without_measurements_is_refused():
    signal, _ = even_array(0)
    signal[4] = 0
    with pytest.raises(ValueError, match=r"to the rest: 5\. With repairs off"):
        nrcal.calibrate({"gain": signal, "drive": [1, 2, 3, 4]}, repair=False)


def test_with_repairs_off_a_long_captures_faults_stay_too():
    sent, received = healthy_waveform("noise", 0, count=2**19)
    with pytest.raises(ValueError, match=r"does not follow.*seems mirrored.*a long capture's pieces"):
        nrcal.fit_amplifier(sent, received.conj(), repair=False)


def test_a_periodic_ramp_whose_delay_is_uncertain_says_so(amplifier_capture):
    period = np.random.default_rng(0).standard_normal((500, 2)) @ [1, 1j]
    sent = np.tile(period, 20) * np.geomspace(0.05, 0.1, 10_000)
    received = np.append(np.zeros(3500), 2 * sent / np.sqrt(1 + np.abs(sent) ** 2))[:10_000]
    received += 1e-4 * np.random.default_rng(1).standard_normal(10_000)
    assert "the delay is not certain" in " ".join(nrcal.fit_amplifier(sent, received).notes)
    steady = np.tile(0.3 * period, 20)
    for healthy in (amplifier_capture(delay=40), (steady, 2 * steady / np.sqrt(1 + np.abs(steady) ** 2))):
        assert "not certain" not in " ".join(nrcal.fit_amplifier(*healthy).notes)
