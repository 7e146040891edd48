"""Each amplifier's inverse, from its gain at a few constant input amplitudes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Array, power, read_only
from ...errors import OwnCodeError
from ...numerics import monotone_pieces, piecewise

POINTS = 48  # in each antenna's table
# Where the curves are evaluated, in top levels: densest at small signals, and on to four times the top.
_INPUTS = np.concatenate([np.linspace(0, 1, 25) ** 1.5, np.geomspace(1, 4, 12)[1:]])
_OWN_POINTS = 768  # in the table of a user's function: about 64 for each rms drive
_STRICTLY_RISING = 1e-9  # a slope that lets a flat stretch be inverted
_ANTENNA_STRIDE = 2  # each antenna's outputs span 0 to 1, so laid this far apart they never overlap
_DEEPEST = 8  # the most that 1/|g|² may have risen by the lowest level


def _through(levels: Array, values: Array, at: Array) -> tuple[Array, Array]:
    """Values (N, M) over the input power, continued straight to zero and held above the top. Also their last slope."""
    if levels.size == 1:
        return values.repeat(at.size, axis=0), 0 * values[0]
    known, wanted = levels**2, at[:, None] ** 2
    pieces = monotone_pieces(known, values)
    inside = piecewise(known, pieces, wanted[:, 0]) + np.minimum(wanted - known[0], 0) * pieces[-2, 0]
    return inside, (values[-1] - values[-2]) / (known[-1] - known[-2])


def gain_curves(levels: Array, factors: Array) -> tuple[Array, Array]:
    """Input amplitudes (J,) and each antenna's gain there, (J, M), from its factors (M, N).

    It is 1/|g|² that is interpolated, over the input power. That is a straight line for any amplifier both at small
    signals and in saturation, so it also carries the curve beyond the top level.
    """
    inputs, lowest = _INPUTS * levels[-1], factors[:, 0]
    relative = factors.T / lowest
    measured = np.stack([1 / np.maximum(power(relative), 1e-12), np.unwrap(np.angle(relative), axis=0)], axis=1)
    curves, slopes = _through(levels, measured.reshape(levels.size, -1), inputs)
    (loss, phase), slope = np.hsplit(curves, 2), np.maximum(slopes[: lowest.size], 0)
    loss = np.maximum(loss, 1 / _DEEPEST) + slope * np.maximum(inputs**2 - levels[-1] ** 2, 0)[:, None]
    # The guess is trusted until that loss has doubled. From there the output is taken as flat, as it may fold back.
    at_top = measured[-1, 0]
    flat = 2 * at_top * slope / (slope * levels[-1] ** 2 + at_top) * inputs[:, None] ** 2
    loss = np.where(inputs[:, None] > levels[-1], np.maximum(loss, flat), loss)
    return inputs, lowest * np.exp(1j * phase) / np.sqrt(loss)


def look_up(table: Array, position: Array) -> Array:
    """Linear interpolation in each antenna's column of `table`, at positions (..., M) from 0 to 1."""
    place = position * (len(table) - 1)
    below = np.minimum(place.astype(np.intp), len(table) - 2)
    index = below * table.shape[1] + np.arange(table.shape[1])
    low, flat = table.ravel().take(index), table.ravel()[table.shape[1] :]
    return low + (flat.take(index) - low) * (place - below.astype(place.dtype))


@dataclass(frozen=True, eq=False)
class Predistorter:
    """A complex gain on each sample, by its amplitude. It is 1 for small signals, and clips at `ceiling`."""

    ceiling: Array  # (M,) the largest amplitude that the amplifier can follow
    table: Array  # (points, M) at even steps from 0 to the ceiling

    def gain(self, input_power: Array) -> Array:
        """At input powers (..., M)."""
        over = np.sqrt(input_power) / self.ceiling.astype(input_power.dtype)
        table = self.table.astype(np.result_type(over, np.complex64), copy=False)
        return look_up(table, np.minimum(over, 1)) * (1 / np.maximum(over, 1))

    @classmethod
    def inverting(cls, inputs: Array, gains: Array, least_slope: float) -> Self:
        """It stops where the output rises by less than `least_slope` of its first rate, and so before any fold-back."""
        relative, antennas = gains / gains[0], np.arange(gains.shape[1])
        outputs = inputs[:, None] * np.abs(relative)
        highest = (outputs - least_slope * inputs[:, None])[1:].argmax(axis=0) + 1
        ceiling = outputs[highest, antennas]
        # One interpolation serves all antennas, laid end to end. A dip from noise is stepped over.
        usable = np.arange(inputs.size)[:, None] <= highest
        rising = (
            np.maximum.accumulate(np.minimum(outputs / ceiling, 1)) + _STRICTLY_RISING * np.arange(inputs.size)[:, None]
        )
        known, wanted = (
            (rising + _ANTENNA_STRIDE * antennas).T[usable.T],
            np.linspace(0, 1, POINTS) + _ANTENNA_STRIDE * antennas[:, None],
        )
        return cls(
            read_only(ceiling), read_only(np.ascontiguousarray(np.interp(wanted, known, (1 / relative).T[usable.T]).T))
        )

    @classmethod
    def tabulating(cls, function: Callable[[Array], Array], top: Array) -> Self:
        """From a user's function of samples (M, n), at amplitudes up to `top`, (M,)."""
        samples = top[:, None] * np.linspace(0, 1, _OWN_POINTS).clip(1e-6) + 0j  # the gain at 0 is a limit
        # The weaker half alone, shuffled and turned, must meet the same gains.
        order = np.random.default_rng(0).permutation(_OWN_POINTS // 2)
        turns = np.exp(1j * order)
        gains = []
        for inputs in (samples, samples[:, order] * turns):
            outputs = np.asarray(function(inputs.copy()), complex)
            if outputs.shape != inputs.shape:
                raise OwnCodeError(f"has a predistorter that turns the shape {inputs.shape} into {outputs.shape}.")
            if not np.isfinite(outputs).all():
                amplitude = np.abs(inputs[~np.isfinite(outputs)]).min()
                raise OwnCodeError(
                    f"has a predistorter that returns a NaN or an infinity at the amplitude {amplitude:.3g}. "
                    "Clip the samples where the amplifier saturates."
                )
            gains.append(outputs / inputs)
        if not np.allclose(gains[0][:, order], gains[1], 1e-4, 1e-9):
            raise OwnCodeError("has a predistorter whose gain depends on more than each sample's own amplitude.")
        return cls(read_only(top), read_only(np.ascontiguousarray(gains[0].T)))
