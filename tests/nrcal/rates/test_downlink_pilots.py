import numpy as np
import pytest

import nrcal
from nrcal.model.scenario import freeze
from nrcal.rates.formulas.paper import ideal_rate
from nrcal.rates.power_control import link_of
from nrcal.rates.simulations.waveform import constellation

M = 32


def normal(random, *shape):
    return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def conjugate(estimates):
    return estimates.conj().swapaxes(-1, -2)


def unit_norm(estimates):
    beams = np.linalg.pinv(estimates)
    return beams / np.linalg.norm(beams, axis=-2, keepdims=True)


def plain_loop(scenario, result, channels, precoder, symbols_per_draw=300):
    """Fits a gain in each draw and on each subcarrier, and then divides the mean powers. Channels are (D, F, K, M)."""
    hardware, calibration, random = result.hardware, result.calibration, np.random.default_rng(1)
    error = np.sqrt(0.01 * scenario.csi_error) * normal(random, *channels.shape)
    beams = precoder((hardware.user_tx[:, None] * channels + error) * hardware.rx * calibration.channel_weights)
    beams *= np.sqrt(M / (np.abs(beams) ** 2).sum(axis=(2, 3)).mean()) * calibration.coefficients[:, None]
    carriers, useful, rest = channels.shape[1], 0, 0
    for channel, weights in zip(channels, beams, strict=True):
        symbols = normal(random, carriers, scenario.users, symbols_per_draw)
        if scenario.modulation == "qpsk":
            symbols = (np.sign(symbols.real) + 1j * np.sign(symbols.imag)) / np.sqrt(2)
        size = 4 * carriers if carriers > 1 else 1
        samples = np.fft.ifft(weights @ symbols, size, axis=0) * size / np.sqrt(carriers)
        inputs = calibration.predistort(samples.swapaxes(0, 1).reshape(M, -1))
        outputs = inputs / np.sqrt(1 + np.abs(inputs / (hardware.saturation[:, None] * 10**0.5)) ** 2)
        bins = np.fft.fft(outputs.reshape(M, size, -1), axis=1)[:, :carriers].swapaxes(0, 1) * np.sqrt(carriers) / size
        received = np.sqrt(10 * 1000 / M) * (hardware.user_rx[:, None] * channel * hardware.tx) @ bins
        gain = (received * symbols.conj()).sum(axis=2) / (np.abs(symbols) ** 2).sum(axis=2)
        useful += (np.abs(gain) ** 2).mean(axis=0) / len(channels)
        rest += (np.abs(received - gain[..., None] * symbols) ** 2).mean(axis=(0, 2)) / len(channels)
    return np.log2(1 + useful / (rest + 1)).mean()


def channels_of(draws, carriers, users):
    """With three echoes, if there are subcarriers."""
    echoes = normal(np.random.default_rng(0), 3, draws, users, M) * np.sqrt(np.geomspace(0.02, 0.2, users))[:, None]
    turns = np.exp(-2j * np.pi * np.outer(np.arange(carriers) / carriers, [0, 1, 3])) / np.sqrt(3)
    return np.tensordot(turns, echoes, 1).swapaxes(0, 1)


@pytest.mark.parametrize(
    ("users", "scheme", "precoder", "values"),
    [
        (4, "uncalibrated", np.linalg.pinv, {}),
        (4, "linear_csi", unit_norm, {}),
        (4, "predistorted_nrc", unit_norm, {}),
        (4, "linear_rc", conjugate, {"csi_error": 0.3}),
        (1, "linear_csi", conjugate, {}),
        (1, "linear_csi", conjugate, {"modulation": "qpsk"}),
        (1, "uncalibrated", np.linalg.pinv, {"csi_error": 0.1}),
    ],
)
def test_the_waveform_agrees_with_a_loop_that_fits_a_gain_in_each_draw(users, scheme, precoder, values):
    scenario, channels = (
        nrcal.Scenario(antennas=M, users=users, downlink_pilots=True, **values),
        channels_of(600, 1, users),
    )
    result = nrcal.evaluate(scenario, scheme, "waveform", channels=channels[:, 0], precoder=precoder)
    assert result.rate == pytest.approx(plain_loop(scenario, result, channels, precoder), abs=0.1)
    assert not result.self_interference.any()


@pytest.mark.parametrize(
    ("users", "scheme", "precoder"),
    [(4, "linear_csi", unit_norm), (2, "predistorted_nrc", unit_norm), (1, "uncalibrated", conjugate)],
)
def test_with_ofdm_a_user_knows_its_gain_on_each_subcarrier(users, scheme, precoder):
    scenario, channels = nrcal.Scenario(antennas=M, users=users, downlink_pilots=True), channels_of(8, 128, users)
    result = nrcal.evaluate(scenario, scheme, "waveform", channels=channels.repeat(12, axis=0), precoder=precoder)
    assert result.rate == pytest.approx(plain_loop(scenario, result, channels, precoder, 60), abs=0.1)


@pytest.mark.parametrize("ofdm", [{}, {"delay_spread": 2, "memory": 0.05}])
@pytest.mark.parametrize(("precoder", "scheme"), [("zf", "uncalibrated"), ("mr", "linear_csi")])
def test_the_other_methods_follow_the_waveform(precoder, scheme, ofdm):
    values = {"antennas": 64, "users": 4, "precoder": precoder, "csi_error": 0.05, "trials": 400, **ofdm}
    gains = {
        method: nrcal.evaluate(nrcal.Scenario(downlink_pilots=True, **values), scheme, method).rate
        - nrcal.evaluate(nrcal.Scenario(**values), scheme, method).rate
        for method in ("waveform", "refined", "monte_carlo")
    }
    assert gains["waveform"] > 0.25
    assert gains == pytest.approx(dict.fromkeys(gains, gains["waveform"]), abs=0.1)


@pytest.mark.parametrize("method", ["lemma1", "prop1", "prop3"])
def test_the_papers_formulas_count_the_self_interference_as_signal(method):
    off, on = (nrcal.evaluate(nrcal.Scenario(users=4, downlink_pilots=known), method=method) for known in (False, True))
    expected = (off.signal + off.self_interference) / (off.multiuser_interference + off.distortion + 1)
    np.testing.assert_allclose(on.sindr, expected)


def test_the_rate_split_still_adds_up():
    scenario = nrcal.Scenario(users=4, downlink_pilots=True)
    ideal, base_station, users = nrcal.rate_split(scenario)
    assert ideal - base_station - users == pytest.approx(np.log2(nrcal.evaluate(scenario, method="prop1").sindr).mean())


def test_a_lone_user_with_pilots_gets_the_same_from_both_precoders_of_ideal_hardware():
    rates = [ideal_rate(freeze(nrcal.Scenario(users=1, precoder=kind, downlink_pilots=True))) for kind in ("zf", "mr")]
    assert rates[0] == pytest.approx(rates[1], abs=0.02)


@pytest.mark.parametrize("values", [{}, {"ofdm": True}, {"delay_spread": 1}])
def test_a_note_gives_what_pilots_would_add_only_where_that_is_much(values):
    lone = {"antennas": 64, "users": 1, "precoder": "mr", "ibo_db": 20, **values}
    off = nrcal.evaluate(nrcal.Scenario(**lone), "linear_csi", "waveform")
    on = nrcal.evaluate(nrcal.Scenario(downlink_pilots=True, **lone), "linear_csi", "waveform")
    (note,) = (note for note in off.notes if "downlink pilots" in note)
    assert float(note.split("about ")[1].split()[0]) == pytest.approx(on.rate - off.rate, abs=0.2)
    assert "downlink pilots" not in " ".join(nrcal.evaluate(nrcal.Scenario(**values), "linear_csi").notes)


@pytest.mark.parametrize("values", [{}, {"delay_spread": 1}])
def test_the_constellation_is_divided_by_the_gain_that_the_user_knows(values):
    scenario = nrcal.Scenario(antennas=M, users=1, precoder="mr", ibo_db=20, downlink_pilots=True, **values)
    link = link_of(freeze(scenario), "linear_csi")
    sent, received = constellation(link, link.ensemble(200), 1000, 0)
    assert np.std(received - sent) == pytest.approx(nrcal.evaluate(scenario, "linear_csi", "waveform").evm[0], rel=0.15)


def test_a_sweep_takes_a_precoder():
    scenario = nrcal.Scenario(antennas=M, users=4, trials=40)
    table = nrcal.sweep(
        scenario, {"users": [2, 4, 31], "snr_db": [10, 30]}, None, "linear_csi", "waveform", precoder=unit_norm
    )
    for row in table[:4].itertuples():
        one = nrcal.Scenario(antennas=M, users=row.users, snr_db=row.snr_db, trials=40)
        assert row.rate == pytest.approx(nrcal.evaluate(one, "linear_csi", "waveform", precoder=unit_norm).rate)
    assert table.note[4:].str.contains("two more antennas").all()
    with pytest.raises(ValueError, match="refined cannot follow a precoder"):
        nrcal.sweep(scenario, "snr_db", [10], precoder=unit_norm)
