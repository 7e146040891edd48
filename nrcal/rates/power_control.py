"""From settings to a calibrated link, at the published power or at the scheme's best."""

from collections.abc import Iterator

import numpy as np

from ..calibration.schemes.table import SchemeLike, scheme_of
from ..model.channels import NOTHING_GIVEN, Given
from ..model.settings import Settings, rho_of
from .calibrating import link_at
from .formulas.refined import refined
from .link import Link
from .simulations.waveform import simulated

MOST_BACK_OFF_DB = 60
_WORTH = 0.005  # bit/s/Hz; a smaller gain is not worth the power
_PAST_THE_TOP, _PATIENCE_DB = 0.25, 4  # the search ends this many bit/s/Hz under the best, or this many dB past it


def _true_rate(link: Link, settings: Settings) -> float:
    """By the formula, unless the channels are a user's own, which only the simulation follows."""
    powers = refined(link) if link.channels is None else simulated(link, link.ensemble(settings.trials))
    return powers.rate(rho_of(settings))


def _descent(settings: Settings, scheme: SchemeLike, given: Given, own_choice: bool) -> Iterator[tuple[float, Link]]:
    """Rates and links, a decibel at a time, until the rate is clearly past its top."""
    best, best_db = -np.inf, 0
    for back_off_db in range(MOST_BACK_OFF_DB + 1):
        link = link_at(settings, scheme, back_off_db, given, own_choice)
        yield (rate := _true_rate(link, settings)), link
        if rate > best + _WORTH:
            best, best_db = rate, back_off_db
        elif rate < best - _PAST_THE_TOP or back_off_db >= best_db + _PATIENCE_DB:
            return


def candidates(settings: Settings, scheme: SchemeLike, given: Given = NOTHING_GIVEN) -> Iterator[tuple[float, Link]]:
    """The steps of the search for the best back-off. Each is cached, so a caller may pause between them."""
    for own_choice in (True, False) if scheme_of(scheme).uses_noise else (True,):
        yield from _descent(settings, scheme, given, own_choice)


def best_of(found: list[tuple[float, Link]]) -> Link:
    top = max(rate for rate, _ in found)
    return next(link for rate, link in found if rate >= top - _WORTH)


def link_of(settings: Settings, scheme: SchemeLike, given: Given = NOTHING_GIVEN) -> Link:
    if settings.power_control == "best":
        return best_of(list(candidates(settings, scheme, given)))
    return link_at(settings, scheme, 0, given)
