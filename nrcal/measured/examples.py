"""Generated measurements, to try the readers on."""

import numpy as np

from ..calibration.training.simulation import Plan, send_pilots, uplink_statistics
from ..files.source import Source
from ..files.spreadsheet import csv_text
from ..model.amplifier import Rapp
from ..model.hardware import radio_of
from ..model.scenario import DEFAULTS, changed
from .amplifier.alignment import delayed
from .array.capture_export import capture_npz


def example_amplifier() -> Source:
    """A 20 dB amplifier with AM/PM and memory, captured with a delay, a frequency offset and noise."""
    random, count = np.random.default_rng(0), 4000
    frequency, bandwidth, memory = np.fft.fftfreq(count), 0.24, 0.05
    sent = np.fft.ifft(random.standard_normal((count, 2)) @ [1, 1j] * (np.abs(frequency) < bandwidth / 2))
    sent *= 0.7 / sent.std()
    level = np.abs(delayed(sent, memory / bandwidth, count)) ** 2
    gain = 10 * (1 + Rapp(2).excess_gain(level)) * np.exp(0.2j * level / (1 + level))
    tilted = np.fft.ifft(np.fft.fft(sent * gain) * (1 + 0.4 * frequency))
    received = np.roll(tilted, 17) * np.exp(2j * np.pi * 1e-4 * np.arange(count))
    received += 0.05 * random.standard_normal((count, 2)) @ [1, 1j]
    rows = np.column_stack([sent.real, sent.imag, received.real, received.imag]).tolist()
    return Source("Generated example", csv_text([("I_in", "Q_in", "I_out", "Q_out"), *rows]).encode())


def example_array() -> Source:
    """The simulated training of 32 antennas, of which the seventh does not send."""
    settings = changed(DEFAULTS, antennas=32, users=4)
    radio = radio_of(settings)
    capture = send_pilots(radio, Plan.of(settings, rising=True))
    capture.gains[6] = 0
    return Source("Generated example", capture_npz(capture, uplink_statistics(radio.hardware).drive))
