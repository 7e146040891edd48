"""From settings to a calibrated link, at the published power or at the scheme's best."""

from collections.abc import Iterator

import numpy as np

from ..cache import cached
from ..calibration.result import Calibration
from ..calibration.schemes.table import SCHEMES, uses_noise
from ..model.hardware import Hardware, radio_of
from ..model.settings import Settings, rho_of
from .formulas.refined import refined
from .link import Link, link_with

MOST_BACK_OFF_DB = 60
_WORTH = 0.005  # bit/s/Hz; a smaller gain is not worth the power
_PAST_THE_TOP, _PATIENCE_DB = 0.25, 4  # the search ends this many bit/s/Hz under the best, or this many dB past it

_turned_down = cached(Calibration.turned_down)


def link_at(
    settings: Settings, scheme: str, back_off_db: float = 0, hardware: Hardware | None = None, own_choice: bool = True
) -> Link:
    """The scheme with its power turned down, training included, and the amplifiers and the noise unchanged.

    Without `own_choice`, a scheme that would back off by itself is made to use all the power that is left.
    """
    radio = radio_of(settings, hardware)
    snr_db = settings.snr_db - back_off_db if own_choice else -np.inf
    lowered = settings._replace(snr_db=snr_db, ibo_db=settings.ibo_db + back_off_db / 2)
    calibration = SCHEMES[scheme](radio._replace(ibo_db=lowered.ibo_db), lowered)
    return link_with(settings, radio, scheme, _turned_down(calibration, back_off_db) if back_off_db else calibration)


def _descent(
    settings: Settings, scheme: str, hardware: Hardware | None, own_choice: bool
) -> Iterator[tuple[float, Link]]:
    """Rates and links, a decibel at a time, until the rate is clearly past its top."""
    best, best_db = -np.inf, 0
    for back_off_db in range(MOST_BACK_OFF_DB + 1):
        link = link_at(settings, scheme, back_off_db, hardware, own_choice)
        yield (rate := refined(link).rate(rho_of(settings))), link
        if rate > best + _WORTH:
            best, best_db = rate, back_off_db
        elif rate < best - _PAST_THE_TOP or back_off_db >= best_db + _PATIENCE_DB:
            return


def candidates(settings: Settings, scheme: str, hardware: Hardware | None = None) -> Iterator[tuple[float, Link]]:
    """The steps of the search for the best back-off. Each is cached, so a caller may pause between them."""
    for own_choice in (True, False) if uses_noise(scheme) else (True,):
        yield from _descent(settings, scheme, hardware, own_choice)


def best_of(found: list[tuple[float, Link]]) -> Link:
    top = max(rate for rate, _ in found)
    return next(link for rate, link in found if rate >= top - _WORTH)


def link_of(settings: Settings, scheme: str, hardware: Hardware | None = None) -> Link:
    if settings.power_control == "best":
        return best_of(list(candidates(settings, scheme, hardware)))
    return link_at(settings, scheme, 0, hardware)
