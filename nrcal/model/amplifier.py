"""Memoryless amplifiers behind one interface.

All have small-signal gain 1 and a largest output of 1, so an input is measured in saturation levels.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..work.cache import cached
from .bussgang import BussgangTable

_LONGEST_DOUBT = 5000  # characters that are read from a file


class Amplifier:
    def excess_gain(self, input_power: Array) -> Array:
        """G − 1 at each |x|²/A², where the output is G·x. Leaving out the 1 keeps weak compression exact."""
        raise NotImplementedError

    @property
    def measured_up_to(self) -> float | None:
        """The input amplitude at which the data behind the curve end, if they do."""
        return None

    @property
    def warnings(self) -> tuple[str, ...]:
        """For the notes of whatever is computed from the curve."""
        return ()

    def corners(self) -> Array:
        """Input amplitudes at which the curve may have a kink."""
        return np.ones(1)

    def bussgang(self, drive: Array) -> tuple[Array, Array]:
        """Gain μ and distortion power over input power, for a Gaussian input of rms σ/A = `drive`."""
        return _table(self).values(drive)

    def gain_and_slope(self, drive: Array) -> tuple[Array, Array]:
        """μ and dμ/d(drive)."""
        return _table(self).gain_and_slope(drive)


@cached
def _table(amplifier: Amplifier) -> BussgangTable:
    return BussgangTable.integrate(amplifier.excess_gain, amplifier.corners())


@dataclass(frozen=True)
class Rapp(Amplifier):
    """G = (1 + |x|^(2p))^(−1/(2p)), with smoothness p."""

    smoothness: float = 1.0

    def excess_gain(self, input_power: Array) -> Array:
        if self.smoothness == 1:  # the waveform simulation's inner loop
            root = np.sqrt(1 + input_power)
            return -input_power / (root * (1 + root))
        exponent = self.smoothness * np.log(np.maximum(input_power, 1e-30))
        return np.expm1(np.logaddexp(0, exponent) / (-2 * self.smoothness))


@dataclass(frozen=True)
class SoftLimiter(Amplifier):
    """G = min(1, 1/|x|)."""

    def excess_gain(self, input_power: Array) -> Array:
        return 1 / np.sqrt(np.maximum(input_power, 1)) - 1


@dataclass(frozen=True)
class Saleh(Amplifier):
    """A travelling-wave tube: amplitude ∝ r/(1 + βa·r²), phase αφ·r²/(1 + βφ·r²).

    The constants are the usual ones from A. Saleh, IEEE Trans. Commun. 29(11), 1981.
    """

    beta_amplitude: float = 1.1517
    alpha_phase: float = 4.0033
    beta_phase: float = 9.1040

    def excess_gain(self, input_power: Array) -> Array:
        compression = input_power / 4  # puts the largest output at 1
        r2 = compression / self.beta_amplitude
        phase = self.alpha_phase * r2 / (1 + self.beta_phase * r2)
        return (1j * np.sin(phase) - 2 * np.sin(phase / 2) ** 2 - compression) / (1 + compression)


@dataclass(frozen=True)
class MeasuredAmplifier(Amplifier):
    """Complex gains at evenly spaced inputs from 0 to `top`, joined by straight lines.

    Above `top`, where nothing was measured, the output keeps its last amplitude and phase.
    """

    top: float
    gains: tuple[complex, ...] = field(repr=False)
    name: str = "measured"
    doubt: str | None = field(default=None, kw_only=True, repr=False)  # of the fit that gave the curve

    def __post_init__(self) -> None:
        if not 2 <= len(self.gains) <= 1024:
            raise ValueError(f"A measured curve needs 2 to 1024 gains, not {len(self.gains)}.")
        if not 1e-3 <= self.top <= 1e3:
            raise ValueError(f"A measured curve's top must be from 0.001 to 1000, not {self.top}.")
        self._check_gains(np.abs(self.gains))

    def _check_gains(self, sizes: Array) -> None:
        if not np.all((sizes >= 1e-3) & (sizes <= 1e3)):
            raise ValueError("A measured curve's gains must lie within 60 dB of its small-signal gain.")

    @cached_property
    def _hash(self) -> int:
        return hash((self.top, self.gains))

    def __hash__(self) -> int:
        return self._hash

    def plain(self) -> dict[str, Any]:
        about = {"name": self.name} | ({"doubt": self.doubt} if self.doubt else {})
        return {**about, "top": self.top, "gains": [[gain.real, gain.imag] for gain in self.gains]}

    @classmethod
    def from_plain(cls, saved: Any) -> "MeasuredAmplifier":
        try:
            top, gains = float(saved["top"]), tuple(complex(re, im) for re, im in saved["gains"])
            lowest = float(saved["lowest"]) if "lowest" in saved else None
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ValueError("measured_amplifier needs a number top and a list of [re, im] gains.") from None
        name = str(saved.get("name", "measured"))[:100]
        if lowest is not None:
            return FunctionAmplifier(top, gains, name, lowest)
        return cls(top, gains, name, doubt=str(saved.get("doubt") or "")[:_LONGEST_DOUBT] or None)

    @property
    def measured_up_to(self) -> float | None:
        return self.top

    @property
    def warnings(self) -> tuple[str, ...]:
        return (
            (f"The amplifier's curve comes from a doubtful fit of {self.name}: “{self.doubt}”",) if self.doubt else ()
        )

    def corners(self) -> Array:
        return np.linspace(0, self.top, len(self.gains))[1:]

    def excess_gain(self, input_power: Array) -> Array:
        amplitude = np.sqrt(input_power) / self.top
        gains = np.array(self.gains, np.result_type(amplitude, np.complex64))
        position = np.minimum(amplitude, 1) * (len(gains) - 1)
        below = np.minimum(np.floor(position), len(gains) - 2)
        index = below.astype(np.intp)
        gain = gains[index] + np.diff(gains)[index] * (position - below)
        return gain / np.maximum(amplitude, 1) - 1


@dataclass(frozen=True)
class FunctionAmplifier(MeasuredAmplifier):
    """A user's function, tabulated from `lowest` to `top` at inputs in equal ratios, so that it serves every IBO."""

    lowest: float = 1e-4

    __hash__ = MeasuredAmplifier.__hash__

    def _check_gains(self, sizes: Array) -> None:
        if not 1e-9 <= self.lowest < self.top:
            raise ValueError(f"An amplifier's lowest input must be from 1e-9 up to its top, not {self.lowest}.")
        if not 1e-3 <= sizes[0] <= 1e3:
            raise ValueError(
                f"The amplifier's small-signal gain is {sizes[0]:.3g}, and must be from 0.001 to 1000. Its function "
                "must return the output, not the gain, so it gives 0 for an input of 0."
            )
        if not np.all(sizes <= 1e3):
            raise ValueError(
                f"The amplifier's gain passes 1000 at inputs of up to {self.top:g} saturation levels. A polynomial "
                "holds only near its data, so clip its input, as with np.minimum(a, 1)."
            )

    @property
    def measured_up_to(self) -> None:
        return None

    def plain(self) -> dict[str, Any]:
        return {"lowest": self.lowest} | super().plain()

    def corners(self) -> Array:
        return np.geomspace(self.lowest, self.top, len(self.gains))

    @cached_property
    def _excess(self) -> Array:
        return np.array(self.gains) - 1

    def excess_gain(self, input_power: Array) -> Array:
        excess = self._excess.astype(np.result_type(input_power, np.complex64))
        cells_per_log = (excess.size - 1) / math.log((self.top / self.lowest) ** 2)
        position = np.log(np.clip(input_power, self.lowest**2, self.top**2) / self.lowest**2) * cells_per_log
        below = np.minimum(np.floor(position), excess.size - 2).clip(0)
        index, held = below.astype(np.intp), 1 / np.maximum(np.sqrt(input_power) / self.top, 1)
        return (excess[index] + np.diff(excess)[index] * (position - below)) * held + (held - 1)
