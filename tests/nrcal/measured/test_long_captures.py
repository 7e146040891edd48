"""Captures that count as long because the threshold is lowered. The truth is planted, or is the fit of all samples."""

import re
import tracemalloc

import numpy as np
import pytest
from scipy import fft

import nrcal
from nrcal.cli import main
from nrcal.measured.amplifier import excerpt
from nrcal.measured.amplifier.alignment import align

THRESHOLD, COUNT = 20_000, 120_000
GAIN_DB = 20 * np.log10(3)
P1DB_INPUT = 5 * np.log10(10**0.2 - 1)  # where (1 + |x|⁴)^¼ is 1 dB


@pytest.fixture(autouse=True)
def low_threshold(monkeypatch):
    monkeypatch.setattr(excerpt, "LONGEST_WHOLE", THRESHOLD)


def noise(count, seed):
    return np.random.default_rng(seed).normal(size=2 * count).view(complex)


def signal(count=COUNT, seed=0, bandwidth=0.25):
    samples = fft.ifft(noise(count, seed) * (abs(fft.fftfreq(count)) < bandwidth / 2))
    return 0.5 * samples / samples.std()


def amplified(sent, delay=0.0):
    late = fft.ifft(fft.fft(sent) * np.exp(-2j * np.pi * delay * fft.fftfreq(sent.size)))
    return 3 * late / (1 + abs(late) ** 4) ** 0.25


def fitted(sent, received, frequency=0.0):
    turned = received * np.exp(2j * np.pi * frequency * np.arange(received.size))
    return nrcal.fit_amplifier(sent, turned + 0.003 * noise(received.size, 99))


def check_curve(fit):
    assert fit.gain_db == pytest.approx(GAIN_DB, abs=0.05)
    assert fit.p1db_input == pytest.approx(P1DB_INPUT, abs=0.15)
    assert fit.nmse_db < -42


def note_with(words, fit):
    return next((note for note in fit.notes if words in note), None)


def test_a_capture_at_the_threshold_is_aligned_whole():
    sent = signal(THRESHOLD)
    aligned, notes = excerpt.aligned_excerpt(sent, amplified(sent, 2.5))
    assert not notes
    for ours, whole in zip(aligned, align(sent, amplified(sent, 2.5)), strict=True):
        np.testing.assert_array_equal(ours, whole)


def test_a_healthy_capture_gets_a_note_on_the_samples_and_no_repair():
    fit = fitted(sent := signal(), amplified(sent, 7.3))
    check_curve(fit)
    assert fit.delay_samples == pytest.approx(7.3, abs=0.002)
    assert fit.sent.size < THRESHOLD
    assert f"{fit.sent.size:,} of the output's 120,000 samples" in note_with("is long", fit)
    assert (fit.frequency_offset, fit.dc_offset_db, fit.mirrored, fit.memory) == (0, None, False, 0)
    assert not note_with("loop", fit)
    assert not note_with("idle", fit)


@pytest.mark.parametrize("delay", [100_003, -100_003])
def test_a_delay_of_most_of_the_capture_is_found_under_a_mirror_and_offsets(delay):
    sent, other = signal(), signal(abs(delay), seed=1)
    source = np.r_[other, sent[:-delay]] if delay > 0 else np.r_[sent[-delay:], other]
    fit = fitted(sent, amplified(source).conj(), -0.0123)
    check_curve(fit)
    assert fit.mirrored
    assert fit.delay_samples == pytest.approx(delay, abs=0.01)
    assert fit.frequency_offset == pytest.approx(0.0123, abs=1e-7)


def test_dc_offsets_are_removed_from_both_sides():
    sent = signal()
    fit = fitted(sent + 0.1, amplified(sent) + 0.2j)
    assert note_with("removed from the input", fit)
    assert note_with("removed from the output", fit)
    assert fit.gain_db == pytest.approx(GAIN_DB, abs=0.05)
    assert fit.nmse_db < -40


def test_the_phase_holds_over_hundreds_of_stretches():
    fit = fitted(sent := signal(1_000_000), amplified(sent), 0.003_21)
    check_curve(fit)
    assert fit.frequency_offset == pytest.approx(0.003_21, abs=1e-9)


def test_one_late_burst_is_used_in_full():
    sent = np.r_[np.zeros(100_000), signal(1500), np.zeros(18_500)]
    fit = fitted(sent, amplified(sent, -60_000), 1e-4)
    check_curve(fit)
    assert fit.sent.size == pytest.approx(1500, abs=48)  # a pause is judged over 48 samples
    idle = re.search(r"About ([\d,]+) samples", note_with("all those", fit))[1]
    assert int(idle.replace(",", "")) == pytest.approx(60_000 - 1500, abs=200)


@pytest.mark.parametrize("silence", [0, 90_000])
def test_a_looped_input_covers_the_output(silence):
    sent = signal(1000)
    fit = fitted(sent, np.r_[np.zeros(silence), np.tile(amplified(sent, 20.4), 30)], 3e-4)
    check_curve(fit)
    assert note_with("loop", fit)
    assert fit.sent.size > 10 * sent.size
    assert fit.delay_samples % 1000 == pytest.approx(20.4, abs=0.01)


def test_a_short_input_among_other_signals_is_no_loop():
    source = signal()
    fit = fitted(source[90_000:93_000], amplified(source))
    check_curve(fit)
    assert not note_with("loop", fit)
    assert fit.delay_samples == pytest.approx(90_000, abs=0.01)


def test_a_short_output_is_found_in_a_long_input():
    fit = fitted(sent := signal(), amplified(sent, 0.3)[90_000:93_000])
    check_curve(fit)
    assert fit.delay_samples == pytest.approx(0.3 - 90_000, abs=0.01)


def test_a_repeated_signal_keeps_its_least_delay():
    sent = np.tile(signal(2048), 58)
    assert fitted(sent, amplified(sent, 41.2)).delay_samples == pytest.approx(41.2, abs=0.01)


def test_the_periods_of_a_power_sweep_are_told_apart():
    sent = np.tile(signal(2048), 58) * np.linspace(0.3, 1.1, 58 * 2048)
    fit = fitted(sent, np.r_[np.zeros(5 * 2048), amplified(sent)])
    assert fit.delay_samples == pytest.approx(5 * 2048, abs=0.01)
    assert fit.p1db_input == pytest.approx(P1DB_INPUT, abs=0.15)


@pytest.mark.parametrize(("frequency", "reason"), [(0, "steady tone"), (0.25, "too short")])
def test_a_tone_in_long_steps_has_a_curve_but_no_memory(frequency, reason):
    sent = 0.1 * (1 + np.arange(COUNT) // 8000) * np.exp(2j * np.pi * frequency * np.arange(COUNT))
    fit = fitted(sent, amplified(sent))
    assert fit.p1db_input == pytest.approx(P1DB_INPUT, abs=0.15)
    assert fit.memory is None
    assert note_with(reason, fit)


@pytest.mark.parametrize("place", [33_333, 77_777, 111_111])
def test_the_one_highest_peak_is_fitted(place):
    sent = 0.3 * signal() + 2 * np.exp(-(((np.arange(COUNT) - place) / 10) ** 2))
    fit = fitted(sent, amplified(sent))
    assert abs(fit.sent).max() * fit.saturation == pytest.approx(abs(sent).max(), rel=1e-3)


def test_a_gain_that_changes_late_shows_in_the_nmse():
    sent = signal()
    fit = fitted(sent, amplified(sent) * np.where(np.arange(COUNT) < 80_000, 1, 0.8))
    assert fit.nmse_db > -25


@pytest.mark.parametrize(
    ("received", "cause"), [(signal(seed=1), "does not follow"), (np.ones(COUNT, complex), "hardly overlap")]
)
def test_an_unrelated_output_is_refused(received, cause):
    with pytest.raises(ValueError, match=cause):
        nrcal.fit_amplifier(signal(), received)


def test_aligning_needs_less_memory_than_one_signal():
    received = amplified(sent := signal(2**20))
    excerpt.aligned_excerpt(sent[:COUNT], received[:COUNT])  # so that no import is counted
    tracemalloc.start()
    try:
        excerpt.aligned_excerpt(sent, received)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < sent.nbytes


def test_the_command_reports_a_lack_of_memory_and_does_not_blame_the_file(monkeypatch, tmp_path, capsys):
    def exhausted(*_, **__):
        raise MemoryError

    np.save(path := tmp_path / "capture.npy", np.ones((100, 4)))
    monkeypatch.setattr(np.lib.format, "read_array", exhausted)
    assert main(["fit-amplifier", str(path)]) == 2
    assert capsys.readouterr().err.startswith("nrcal: there is not enough memory.")
