"""Ways to take one cause away from a result, so that like is compared with like."""

from collections.abc import Iterable

import numpy as np

from ..arrays import power
from ..calibration.schemes.table import SchemeLike
from ..errors import shown
from ..model.settings import Settings
from ..rates.calibrating import link_at
from ..rates.link import Link
from ..rates.methods import formula_named
from .result import Result

_MATCHING_ROUNDS = 6  # the output follows the input nearly decibel for decibel
_NOTHING = 1e-30  # stands for a power of zero, which cannot be divided by


def mismatch_spread(link: Link) -> float:
    """The rms distance of the antennas' mismatches from their common gain, over that gain."""
    return float(np.sqrt(power(link.mismatch / link.common_gain - 1).mean()))


def rate_without(result: Result, impairments: Iterable[str]) -> float:
    left = {"interference": result.interference, "distortion": result.distortion, "noise": result.noise}
    for name in impairments:
        if left.pop(name, None) is None:
            raise ValueError(f"without takes interference, distortion or noise, not {shown(name)}.")
    return float(result._rates(result.signal / np.maximum(sum(left.values()), _NOTHING)).mean())


def turned_down(settings: Settings, scheme: SchemeLike, cut_db: float, formula: str = "refined") -> Result:
    """With this power cut, and none of the scheme's own."""
    link = link_at(settings, scheme, cut_db, own_choice=False)
    return Result(formula, link, formula_named(formula).powers(link), settings)


def at_radiated_power(settings: Settings, scheme: SchemeLike, radiated_db: float) -> Result:
    """Turned down until it radiates that much. A scheme that radiates less is left as it is."""
    cut_db = 0.0
    for _ in range(_MATCHING_ROUNDS):
        cut_db = max(round(cut_db + turned_down(settings, scheme, cut_db).radiated_db - radiated_db, 2), 0)
    return turned_down(settings, scheme, cut_db)
