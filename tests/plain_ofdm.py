"""A slow OFDM link, written as in a textbook. It shares no code with the simulation that it checks."""

from typing import NamedTuple

import numpy as np

N, S = 128, 512


class Found(NamedTuple):
    rate: float
    aclr_db: float
    radiated_db: float
    efficiency: float


def _normal(random, *shape):
    return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def _precoder(estimate, kind, regularisation, user_gain):
    rows = estimate / user_gain[:, None]
    gram = {"zf": rows @ rows.conj().T, "mr": np.eye(len(rows))}.get(kind)
    if gram is None:
        gram = rows @ rows.conj().T + regularisation * np.eye(len(rows))
    return rows.conj().T @ np.linalg.inv(gram) / user_gain


def plain_ofdm(scenario, result, draws, channels=None):
    """For a Rapp amplifier of smoothness 1, with the result's hardware and calibration, and no drift."""
    hardware, calibration, random = result.hardware, result.calibration, np.random.default_rng(5)
    antennas, users, rho = scenario.antennas, scenario.users, 10 ** (scenario.snr_db / 10)
    frequency = (np.arange(N) - N // 2) / N
    if channels is None:  # echoes at equally likely delays of an exponential profile
        delays = -scenario.delay_spread * np.log((np.arange(200) + 0.5) / 200)
        echoes = np.exp(-2j * np.pi * frequency[:, None] * delays) / np.sqrt(200)
        channels = np.stack([np.tensordot(echoes, _normal(random, 200, users, antennas), 1) for _ in range(draws)])
        channels *= np.sqrt(hardware.path_gain)[:, None]
    seen = hardware.rx * calibration.channel_weights
    seen = seen * np.linalg.norm(hardware.rx) / np.linalg.norm(seen)
    error = np.sqrt(0.01 * scenario.csi_error) * _normal(random, *channels.shape)
    estimates = (hardware.user_tx[:, None] * channels + error) * seen
    gain = np.sqrt(np.abs(hardware.user_tx) ** 2 * hardware.path_gain + 0.01 * scenario.csi_error)
    kind, regularisation = getattr(scenario, "precoder", "zf"), (gain**-2).sum() / (10 * rho)
    beams = np.array([[_precoder(one, kind, regularisation, gain) for one in draw] for draw in estimates])
    beams *= np.sqrt(antennas / (np.abs(beams) ** 2).sum(axis=(2, 3)).mean())  # in units of the nominal drive
    saturation = hardware.saturation[:, None] * 10 ** (scenario.ibo_db / 10)
    sent, received, spectrum, output_power, supply = [], [], 0, 0, 0
    for channel, precoder in zip(channels, beams, strict=True):
        symbols = _normal(random, N, users)
        carriers = calibration.coefficients * np.einsum("nmk,nk->nm", precoder, symbols)
        now, earlier = (
            calibration.predistort(carriers.T @ np.exp(2j * np.pi * frequency[:, None] * times) / np.sqrt(N))
            for times in (np.arange(S) * N / S, np.arange(S) * N / S - scenario.memory)
        )
        output = now / np.sqrt(1 + np.abs(earlier / saturation) ** 2)
        bins = np.fft.fftshift(np.fft.fft(hardware.tx[:, None] * output), axes=1) * np.sqrt(N) / S
        in_band = bins[:, (S - N) // 2 : (S + N) // 2]
        received.append(np.sqrt(10 * rho / antennas) * hardware.user_rx * np.einsum("nkm,mn->nk", channel, in_band))
        sent.append(symbols)
        spectrum += (np.abs(bins) ** 2).mean(axis=0) / N / len(channels)
        output_power += (np.abs(output) ** 2).sum()
        supply += (saturation * np.abs(output)).sum()
    rates = []
    for wanted, heard in zip(np.concatenate(sent).T, np.concatenate(received).T, strict=True):
        basis = np.column_stack([wanted, wanted * np.tile(frequency, len(channels))])  # a gain and a small delay
        useful = basis @ np.linalg.lstsq(basis, heard)[0]
        rates.append(np.log2(1 + np.var(useful) / np.var(wanted) / (np.var(heard - useful) + 1)))
    offset = np.abs((np.arange(S) - S // 2 + 0.5) / N)
    aclr = spectrum[offset < 0.5].sum() / (spectrum[np.abs(offset - 1 / 0.9) < 0.5].sum() / 2)
    return Found(np.mean(rates), 10 * np.log10(aclr), 10 * np.log10(spectrum.sum()), np.pi / 4 * output_power / supply)
