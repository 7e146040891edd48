"""A user's own fading draws."""

import itertools
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ..arrays import Array, decibels, power, read_only
from ..errors import Unavailable, listed
from ..work.cache import cached
from .band import SUBCARRIERS, band_of, multipath, ofdm_draws
from .hardware import Hardware, Radio, radio_of
from .precoders import PrecoderFunction
from .settings import Settings
from .streams import BLOCK, fading

_SHAPE = "(draws, users, antennas) or (draws, subcarriers, users, antennas)"
_WEAKEST, _STRONGEST = 1e-20, 1e20  # the path gains that `Hardware` takes
_MOST_DRAWN = 100_000_000  # 0.8 GB
_EMPTY = 1e-12  # a subcarrier's power over the strongest one's; this is rounding
_serial_numbers = itertools.count()


@dataclass(frozen=True, eq=False)
class Channels:
    fading: Array  # (D, F, K, M) for F subcarriers, with a mean power of 1 for each user
    path_gain: Array  # (K,) each user's mean |h|²
    antenna_gain: Array  # (M,) the mean power of the fading at each antenna
    has_subcarriers: bool  # whether the user gave that axis, which asks for OFDM
    precoder: PrecoderFunction | None = None  # a user's own, whose drives must be measured on the draws too
    are_own: bool = True  # False for Rayleigh draws that were made for such a precoder
    # It stands for the draws in the cache's keys.
    serial: int = field(default_factory=_serial_numbers.__next__, init=False)

    @cached_property
    def _mean_powers(self) -> Array:
        """Over the antennas, (D, F, K)."""
        return np.stack([power(draw).mean(axis=-1, dtype=float) for draw in self.fading])

    @cached_property
    def subcarrier_gain(self) -> Array:
        """Each subcarrier's mean power over the strongest one's, (F,)."""
        means = self._mean_powers.mean(axis=(0, 2))
        return means / means.max()

    @cached_property
    def swing_db(self) -> Array:
        """The rms change of each user's power from draw to draw, (K,)."""
        return decibels(self._mean_powers.mean(axis=1).clip(_EMPTY)).std(axis=0)

    @classmethod
    def of(cls, values: Any, trials: int | None = None) -> Self:
        """From a user's array, path gains included. `trials` keeps the first so many draws."""
        channels = _as_array(values)
        if trials is not None and trials > len(channels):
            raise ValueError(f"trials is {trials}, but channels holds only {len(channels)} draws.")
        has_subcarriers = channels.ndim == 4
        channels = channels[:trials] if has_subcarriers else channels[:trials, None]
        strength = np.zeros(channels.shape[-2:])
        for draw in channels:  # one at a time, in double precision, as the squares of path losses are tiny
            strength += power(draw.astype(complex)).mean(axis=0) / len(channels)
        path_gain = strength.mean(axis=1)
        if not (usable := (path_gain >= _WEAKEST) & (path_gain <= _STRONGEST)).all():
            raise ValueError(
                f"In channels, the user at index {usable.argmin()} has a mean |h|² of {path_gain[usable.argmin()]:g}. "
                f"It must be from {_WEAKEST:g} to {_STRONGEST:g}."
            )
        antenna_gain = (strength / path_gain[:, None]).mean(axis=0)
        if antenna_gain.min() < _WEAKEST:
            raise ValueError(f"In channels, the antenna at index {antenna_gain.argmin()} reaches no user. Remove it.")
        unit = np.multiply(channels, path_gain[:, None] ** -0.5, dtype=np.complex64, casting="unsafe", order="C")
        own = cls(read_only(unit), path_gain, antenna_gain, has_subcarriers)
        if (empty := np.flatnonzero(own.subcarrier_gain < _EMPTY)).size:
            raise ValueError(
                f"In channels, the subcarriers at index {listed(empty, 8)} are empty, as guard and DC subcarriers "
                "are. Remove them, for example with np.delete(channels, indices, axis=1)."
            )
        return own


def _rayleigh_draws(settings: Settings, path_gain: Array) -> Channels:
    """The scenario's own draws, held all at once."""
    band, seed, size = band_of(settings), settings.seed, (settings.users, settings.antennas)
    draws = settings.trials if band is None else ofdm_draws(settings.trials)
    if draws * (SUBCARRIERS if settings.delay_spread else 1) * size[0] * size[1] > _MOST_DRAWN:
        raise Unavailable(
            f"A precoder of your own needs all fading draws in memory, and they would hold over {_MOST_DRAWN:,} "
            "channels. Use fewer trials."
        )
    if band is None:
        drawn = np.concatenate([fading(seed, block, *size) for block in range(-(-draws // BLOCK))])[:draws, None]
    else:
        drawn = np.stack([multipath(seed, index, band.delay_spread, *size) for index in range(draws)])
    return Channels(drawn, path_gain, np.ones(settings.antennas), band is not None, are_own=False)


def _as_array(values: Any) -> Array:
    try:
        channels = np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as problem:
        raise ValueError(f"channels must be an array of numbers of the shape {_SHAPE}: {problem}") from None
    if channels.dtype.kind not in "fciu" or channels.ndim not in (3, 4) or 0 in channels.shape:
        raise ValueError(
            f"channels must be an array of numbers of the shape {_SHAPE}, but its shape is {channels.shape} "
            f"and its type {channels.dtype}."
        )
    if len(channels) < 2:
        raise ValueError("channels needs at least two draws. For one fixed channel, repeat it some 100 times.")
    if not (finite := np.isfinite(channels)).all():
        index = tuple(int(one) for one in np.unravel_index(finite.argmin(), finite.shape))
        raise ValueError(f"channels holds a NaN or an infinity, first at index {index}.")
    return channels


@cached
def _with_path_gains(hardware: Hardware, packed_gains: bytes) -> Hardware:
    return replace(hardware, path_gain=np.frombuffer(packed_gains))


class Given(NamedTuple):
    """What a caller supplies in place of the scenario's random draws."""

    hardware: Hardware | None = None
    channels: Channels | None = None
    precoder: PrecoderFunction | None = None
    notes: tuple[str, ...] = ()  # on the caller's other arguments

    def draws_of(self, settings: Settings) -> Hashable:
        """Settings for which this is equal can share one `drawn`."""
        if self.precoder is None or self.channels is not None:
            return None
        return settings.seed, settings.users, settings.antennas, settings.trials, band_of(settings)

    def drawn(self, settings: Settings) -> "Given":
        """A user's precoder joins the channels, as its drives must be measured on them."""
        if self.precoder is None:
            return self
        channels = self.channels or _rayleigh_draws(settings, self.radio(settings).hardware.path_gain)
        return self._replace(channels=replace(channels, precoder=self.precoder), precoder=None)

    def radio(self, settings: Settings) -> Radio:
        if self.channels is None:
            return radio_of(settings, self.hardware)
        users, antennas = self.channels.fading.shape[-2:]
        if (users, antennas) != (settings.users, settings.antennas):
            raise ValueError(
                f"The last two axes of channels give it {users} users and {antennas} antennas, but the "
                f"scenario has users={settings.users} and antennas={settings.antennas}."
            )
        radio = radio_of(settings, self.hardware, not self.channels.are_own)
        return radio._replace(hardware=_with_path_gains(radio.hardware, self.channels.path_gain.tobytes()))


NOTHING_GIVEN = Given()
