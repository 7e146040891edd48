import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.cli import main
from nrcal.files.source import Source
from nrcal.measured.amplifier.band import longest_stretch
from nrcal.measured.examples import example_amplifier
from widgets.state.state import State
from widgets.transfer import uploads


def capture(memory=0.0, band=0.2, noise=0.003, delay=0.0, count=6000, seed=0, drive=0.7, centre=0.0, response=None):
    """A Rapp amplifier with AM/PM. Its signals are sums of tones, so any delay of them is exact."""
    random, frequency = np.random.default_rng(seed), np.fft.fftfreq(count)
    spectrum = random.standard_normal((count, 2)) @ [1, 1j] * (np.abs(frequency - centre) < band / 2)
    spectrum *= drive / np.fft.ifft(spectrum).std()
    sent, late, earlier = (
        np.fft.ifft(spectrum * np.exp(-2j * np.pi * frequency * lag)) for lag in (0, delay, delay + memory / band)
    )
    level = np.abs(earlier) ** 2
    received = late / (1 + level**2) ** 0.25 * np.exp(0.3j * level / (1 + level))
    if response:
        received = np.fft.ifft(np.fft.fft(received) * response(frequency))
    return sent, received + drive * noise * (random.standard_normal((count, 2)) @ [1, 1j])


def as_csv(sent, received):
    rows = np.column_stack([sent.real, sent.imag, received.real, received.imag])
    return "\n".join(["I_in,Q_in,I_out,Q_out", *(",".join(map(str, row)) for row in rows)]).encode()


@settings(max_examples=25)
@given(
    band=st.sampled_from([0.03, 0.1, 0.25, 0.5, 0.9]), noise=st.sampled_from([0, 0.003, 0.03, 0.15]),
    delay=st.floats(-20, 20), seed=st.integers(0, 999), input_noise=st.sampled_from([0, 0.01]),
)  # fmt: skip
def test_a_memoryless_capture_gives_no_memory(band, noise, delay, seed, input_noise):
    sent, received = capture(0, band, noise, delay, seed=seed)
    hiss = np.random.default_rng(seed + 1).standard_normal((sent.size, 2)) @ [1, 1j]
    fit = nrcal.fit_amplifier(sent + input_noise * hiss, received)
    assert fit.memory == 0 or (fit.memory is None and noise >= 0.03)
    assert not fit.response.is_clear


@pytest.mark.parametrize(("band", "centre"), [(0.03, 0.2), (0.2, 0), (0.5, 0)])
@pytest.mark.parametrize("memory", [0.02, 0.08, 0.3, -0.08])
def test_a_planted_lag_is_found(memory, band, centre):
    fit = nrcal.fit_amplifier(*capture(memory, band, delay=3.4, count=round(1000 / band), centre=centre))
    assert fit.memory == pytest.approx(abs(memory), rel=0.1)
    assert fit.memory_nmse_db < fit.nmse_db - 0.5
    notes = " ".join(fit.notes)
    assert ("leads" in notes, "outside the page's range" in notes) == (memory < 0, memory > 0.2)
    assert "more memory than this single lag" in notes


def test_a_lag_that_explains_nothing_is_given_as_zero():
    """The lag is clear in so long a capture, but its share of the misfit is lost in the noise."""
    noisy, quiet = (nrcal.fit_amplifier(*capture(0.01, 0.5, noise, count=20000)) for noise in (0.03, 0.001))
    assert noisy.memory == 0
    assert noisy.memory_nmse_db == noisy.nmse_db
    assert "explains none of the misfit" in noisy.notes[-1]
    assert quiet.memory == pytest.approx(0.01, abs=0.002)


@pytest.mark.parametrize("memory", [0, 0.08])
def test_a_planted_response_is_found_and_not_taken_for_a_lag(memory):
    fit = nrcal.fit_amplifier(*capture(memory, response=lambda f: (1 + 2 * f) * np.exp(20j * f**2)))
    assert fit.memory == pytest.approx(memory, abs=0.006)
    frequency, gain_db, phase_deg, is_clear = fit.response
    gain, phase = 20 * np.log10(1 + 2 * frequency), np.degrees(20 * frequency**2)
    assert is_clear
    assert (frequency[0], frequency[-1]) == pytest.approx((-0.1, 0.1), abs=0.01)
    np.testing.assert_allclose(gain_db, gain - gain.mean(), atol=0.05)
    np.testing.assert_allclose(phase_deg, phase - np.polyval(np.polyfit(frequency, phase, 1), frequency), atol=0.3)
    assert fit.memory_nmse_db == pytest.approx(-45.7, abs=1)  # the noise, against an output 2 dB compressed


def test_a_response_that_spares_the_distortion_is_found_with_its_lag():
    sent, received = capture(0.08)
    fit = nrcal.fit_amplifier(sent, received + 0.1 * (np.roll(sent, 4) + np.roll(sent, -4)))
    assert fit.memory == pytest.approx(0.08, abs=0.006)
    assert fit.memory_nmse_db < -44
    ripple = 20 * np.log10(
        np.abs(np.vdot(sent, received) / np.vdot(sent, sent) + 0.2 * np.cos(8 * np.pi * fit.response.frequency))
    )
    np.testing.assert_allclose(fit.response.gain_db, ripple - ripple.mean(), atol=0.1)


def test_a_lag_alone_is_not_called_a_response():
    assert not nrcal.fit_amplifier(*capture(0.08)).response.is_clear


@pytest.mark.parametrize(
    ("settings_", "reason"),
    [
        ({"count": 500}, "too short. It needs"),
        ({"band": 0.01}, "too short. It needs"),
        ({"drive": 0.01, "noise": 0}, "nearly linear"),
        ({"drive": 0.3, "noise": 0.2}, "too noisy"),
    ],
)
def test_memory_that_cannot_be_measured_is_none_and_a_note_says_why(settings_, reason):
    fit = nrcal.fit_amplifier(*capture(0.05, **settings_))
    assert fit.memory is None
    assert reason in fit.notes[-1]


def test_a_bench_table_shows_no_memory():
    fit = nrcal.fit_amplifier({"pin_dbm": [-10, -5, 0, 5], "pout_dbm": [10, 15, 19.5, 22]})
    assert (fit.memory, fit.memory_nmse_db, fit.response) == (None, None, None)
    assert "takes a waveform" in fit.notes[-1]


def test_the_stretch_is_bounded_and_crosses_no_pause():
    sent, _ = capture(count=100_000)
    times = np.arange(sent.size) + 500 * (np.arange(sent.size) >= 3000)
    stretch = longest_stretch(sent, sent, times)
    np.testing.assert_array_equal(stretch.sent, sent[3000 : 3000 + 2**14])
    assert stretch.bandwidth == pytest.approx(0.2, rel=0.02)


@pytest.mark.parametrize(
    ("planted", "count", "saved", "on_page"),
    [(0.08, 4000, 0.08, 0.08), (0.3, 4000, 0.3, 0.2), (0.08, 500, 0, 0.15)],  # the last cannot tell, so 0.15 stays
)
def test_saving_and_uploading_carry_the_memory(tmp_path, capsys, planted, count, saved, on_page):
    (path := tmp_path / "own.csv").write_bytes(as_csv(*capture(planted, count=count)))
    assert main(["fit-amplifier", str(path), "--json", "--save", str(tmp_path / "own.json")]) == 0
    memory = nrcal.load_scenario(tmp_path / "own.json").memory
    assert memory == (json.loads(capsys.readouterr().out)["memory"] or 0) == pytest.approx(saved, rel=0.1)
    before = State()
    before = before._replace(settings=before.settings._replace(memory=0.15))
    files = [Source("own.csv", path.read_bytes())]
    loaded = uploads.read(uploads.Upload("amplifier", files, uploads.Selection(), True, before.settings))
    assert loaded(before).settings.memory == pytest.approx(on_page, rel=0.1)


def test_the_example_has_memory_that_the_curve_alone_does_not_carry():
    fit = nrcal.fit_amplifier(example_amplifier())
    assert fit.memory == pytest.approx(0.05, abs=0.005)
    assert nrcal.Scenario(measured_amplifier=fit.amplifier).memory == 0
