"""From settings to a calibrated link: at the published power, at the scheme's best, or at its best within a limit."""

from collections.abc import Generator
from typing import NamedTuple

from ..calibration.schemes.table import SchemeLike, scheme_of
from ..model.channels import NOTHING_GIVEN, Given
from ..model.settings import Settings, rho_of
from ..work.steps import completed
from .calibrating import link_at
from .costs import costs_of
from .formulas.refined import refined
from .link import Link
from .simulations.waveform import simulated

MOST_CUT_DB = 60
_WORTH = 0.005  # bit/s/Hz; a smaller gain is not worth the power
_PAST_THE_TOP, _PATIENCE_DB = 0.25, 4  # the search ends this many bit/s/Hz under the best, or this many dB past it
_FINE_STEPS_DB = (-0.75, -0.5, -0.25, 0.25, 0.5, 0.75)  # around the best whole decibel, as a limit may lie between two
_SAME_ACLR_DB = 0.25


class _Candidate(NamedTuple):
    cut_db: float
    link: Link
    rate: float
    excess_leakage_db: float  # 0 where it meets the limit, or where none applies


def _candidate(settings: Settings, scheme: SchemeLike, cut_db: float, given: Given, own_choice: bool) -> _Candidate:
    """By the formula, unless the channels are a user's own, which only the simulation follows."""
    link = link_at(settings, scheme, cut_db, given, own_choice)
    powers = refined(link) if link.channels is None else simulated(link, link.ensemble(settings.trials))
    excess_db = settings.min_aclr_db - costs_of(link, powers).aclr_db if settings.power_control == "compliant" else 0
    return _Candidate(cut_db, link, powers.rate(rho_of(settings)), max(excess_db, 0))


def _best(found: list[_Candidate]) -> _Candidate:
    """The best rate within the limit. If nothing meets it, the highest power that leaks about the least."""
    least = min(one.excess_leakage_db for one in found)
    allowed = [one for one in found if one.excess_leakage_db <= (least and least + _SAME_ACLR_DB)]
    top = max(one.rate for one in allowed)
    return next(one for one in allowed if one.rate >= top - _WORTH)


def _descent(
    settings: Settings, scheme: SchemeLike, given: Given, own_choice: bool
) -> Generator[None, None, list[_Candidate]]:
    """A decibel at a time, until the rate within the limit is clearly past its top."""
    found, best = [], None
    for cut_db in range(MOST_CUT_DB + 1):
        found.append(one := _candidate(settings, scheme, cut_db, given, own_choice))
        yield
        if not one.excess_leakage_db and (best is None or one.rate > best.rate + _WORTH):
            best = one
        elif best is not None and (one.rate < best.rate - _PAST_THE_TOP or cut_db >= best.cut_db + _PATIENCE_DB):
            break
    if settings.power_control == "compliant" and best is not None:
        for step_db in _FINE_STEPS_DB:
            if best.cut_db + step_db >= 0:
                found.append(_candidate(settings, scheme, best.cut_db + step_db, given, own_choice))
                yield
    return found


def search(settings: Settings, scheme: SchemeLike, given: Given = NOTHING_GIVEN) -> Generator[None, None, Link]:
    """The link at the power that `power_control` asks for. A caller may pause between the steps."""
    if settings.power_control == "published":
        return link_at(settings, scheme, 0, given)
    found = []
    for own_choice in (True, False) if scheme_of(scheme).uses_noise else (True,):
        found += yield from _descent(settings, scheme, given, own_choice)
    return _best(found).link


def link_of(settings: Settings, scheme: SchemeLike, given: Given = NOTHING_GIVEN) -> Link:
    return completed(search(settings, scheme, given))
