"""A capture's subcarriers taken together: which of them hold only noise, and what the others have in common."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import fdtri

from ...errors import listed
from .result import ArrayCalibration
from .uncertainty import Noise

_FEWEST_SPARE = 8  # degrees of freedom; fewer hardly tell the noise level
_CHANCE = 1e-4  # that noise passes for a signal
_MARGIN = 2  # on the textbook's F threshold, as the fitted factors explain more of noise than linear ones would
_APART = 4  # times a noisy subcarrier's score, which the clear ones must have; nearer, the whole band may be noisy
_BEYOND_DOUBT = 100  # a score that noise does not reach in a star, even if it does not fall with the pilot energy
_EMPTY = 0.01  # of a strong subcarrier's power
_STRONG = 0.85  # the quantile taken as strong; the median would be a guard in a half-empty band
_FEWEST_PAIRS = 3  # fewer links may all fade by 20 dB at once
_MOST_NOTES = 10  # that hold for only some subcarriers, as thousands would bury the rest


def noise_only(noises: Mapping[Any, Noise]) -> list[Any]:
    """The subcarriers that cannot be told from noise, while others clearly can.

    The score is a link's mean power over the noise that the fit leaves, which is about 1 without a signal, however
    loud the noise is. With few loops of pairs that level is unsure, so a lack of power counts as well.
    """
    if len(noises) < 2:
        return []
    variance, spare, pairs, loops, strength = np.array(
        [(one.variance, one.spare, one.pairs, one.loops, one.energy @ one.received / 2) for one in noises.values()]
    ).T
    strength /= pairs
    score, can_tell = strength / np.maximum(variance, 1e-12 * strength), spare >= _FEWEST_SPARE
    is_clear = can_tell & (score > _MARGIN * fdtri(4 * pairs, 2 * np.maximum(spare, 1), 1 - _CHANCE))
    is_noise = can_tell & ~is_clear & (_APART * score < (np.median(score[is_clear]) if is_clear.any() else 0))
    is_weak = strength < _EMPTY * np.quantile(strength, _STRONG, method="higher")
    is_noise |= (
        is_weak & ~(is_clear & (score > _BEYOND_DOUBT)) & (loops < _FEWEST_SPARE) & (pairs.max() >= _FEWEST_PAIRS)
    )
    return [key for key, noisy in zip(noises, is_noise, strict=True) if noisy]


def _listed(keys: Iterable[float], most: int = 40) -> str:
    return listed([f"{key:.10g}" for key in keys], most)


def _notes_of(results: Mapping[float, ArrayCalibration]) -> list[str]:
    """Those of the whole band, and then the most widespread of the others."""
    places = defaultdict(list)
    for key, result in results.items():
        for note in dict.fromkeys(result.notes):
            places[note].append(key)
    local = sorted((note for note in places if len(places[note]) < len(results)), key=lambda note: -len(places[note]))
    return [
        *(note for note, keys in places.items() if len(keys) == len(results)),
        *(f"Subcarrier{'s' if len(places[n]) > 1 else ''} {_listed(places[n], 8)}: {n}" for n in local[:_MOST_NOTES]),
        *(["Further notes are in each subcarrier's own result."] if len(local) > _MOST_NOTES else []),
    ]


def band_of(
    results: dict[Any, ArrayCalibration], noisy: Collection[float], faults: Mapping[Any, str]
) -> ArrayCalibration:
    """`results` holds the `noisy` subcarriers only if repairs are off."""
    set_aside, notes = tuple(key for key in noisy if key not in results), []
    if noisy:
        notes.append(
            f"These subcarriers seem to hold only noise, as guard and DC subcarriers do: {_listed(noisy)}. "
            + ("They are set aside." if set_aside else "They are kept because repairs are off, and spoil the result.")
        )
    if faults:
        notes.append(f"These subcarriers have no result: {_listed(sorted(faults))}. {next(iter(faults.values()))}")
    if len(results) > 1:
        notes.append(
            f"Each of the {len(results)} subcarriers has its own weights and coefficients, and the table holds them "
            f"all. Results for one subcarrier are those of {min(results):.10g}, unless they name another."
        )
    first = results[min(results)]
    return replace(first, subcarriers=results, noise_subcarriers=set_aside, notes=(*notes, *_notes_of(results)))
