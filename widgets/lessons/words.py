"""What a lesson may use in its text and its checks. docs/teaching.md lists it."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from nrcal.arrays import decibels
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.calibration.schemes.table import SCHEMES, scheme_of
from nrcal.errors import shown
from nrcal.evaluation.batch import check_names, result_of
from nrcal.evaluation.comparisons import at_radiated_power, mismatch_spread, rate_without, turned_down
from nrcal.evaluation.result import Result
from nrcal.model.scenario import PARAMETERS, parameter_named
from nrcal.model.settings import Settings, rho_of
from nrcal.rates.costs import distortion_in_band
from nrcal.rates.formulas.paper import ideal_rate, prop2
from nrcal.rates.link import Link
from nrcal.rates.pattern import line_array
from nrcal.rates.power_control import link_of
from nrcal.style import level_text
from nrcal.views.options import OPTIONS, Options, options_from
from nrcal.views.pilots.drawing import degrees, polar
from nrcal.views.pilots.exchange import Exchange


def _beam(settings: Settings, options: Options) -> SimpleNamespace:
    """One beam of the Beams view: its `Reception`, in dB."""
    directions = np.array(options.directions)
    array = line_array(settings._replace(antennas=options.beam_antennas), scheme_of(options.beam_scheme), directions)
    got = array.reception(directions, min(options.beam_user, directions.size) - 1, rho_of(settings))
    leak, wave, distortion = decibels([got.leak, got.wave, got.distortion]).tolist()
    return SimpleNamespace(leak_db=leak, wave_db=wave, distortion_db=distortion, rate=got.rate)


def _panel(exchange: Exchange) -> SimpleNamespace:
    """The numbers of the Pilots view. A ratio is the second picked antenna's factor over the first's."""
    factors = exchange.curves().measured
    ratios = abs(factors[:, exchange.second] / factors[:, exchange.first])
    return SimpleNamespace(
        there=complex(exchange.there.measured),
        back=complex(exchange.back.measured),
        ratio=complex(exchange.ratio),
        true_ratio=exchange.true_ratio,
        reference_error=exchange.against_reference().error,  # rms, in per cent
        all_pairs_error=exchange.from_all_pairs().error,
        lowest_ratio=float(ratios[0]),  # its size at the lowest of the rising levels
        highest_ratio=float(ratios[-1]),
    )


def _spread_from(cause: str, link: Link) -> float:
    """The spread in per cent, if only that cause made the drives differ. The total input power stays."""
    drives = {
        "precoder": link.load.drive,
        "factors": abs(link.calibration.coefficients),
        "neither": np.ones(link.drive.size),
    }
    if cause not in drives:
        raise ValueError(f"spread_from takes precoder, factors or neither, not {shown(cause)}.")
    drive = drives[cause] * np.linalg.norm(link.drive) / np.linalg.norm(drives[cause])
    mismatch = link.linear_mismatch * link.bussgang(drive)[0]
    errors = mismatch / np.average(mismatch, weights=link.load.antenna_gain) - 1
    return float(100 * np.sqrt(np.mean(abs(errors) ** 2)))


def _written(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def vocabulary(settings: Settings, options: Options) -> dict[str, Any]:
    """Each function takes changes to the settings."""

    def at(changes: dict[str, Any]) -> Settings:
        return settings._replace(**{n: parameter_named(n).checked(v, on_page=True) for n, v in changes.items()})

    def in_view(changes: dict[str, Any]) -> tuple[Settings, Options]:
        """The changes may name a view's options too."""
        chosen = {name: changes.pop(name) for name in OPTIONS if name in changes}
        checked = options_from(chosen)
        return at(changes), options._replace(**{name: getattr(checked, name) for name in chosen})

    def result(scheme: str, method: str = "refined", **changes: Any) -> Result:
        check_names([scheme], [method])
        return result_of(at(changes), scheme, method)

    def link(scheme: str, changes: dict[str, Any]) -> Link:
        return link_of(at(changes), scheme)

    def without(term: str, scheme: str, **changes: Any) -> float:
        return rate_without(result(scheme, **changes), map(str.strip, term.split(",")))

    def matched(scheme: str, other: str, **changes: Any) -> Result:
        return at_radiated_power(at(changes), scheme, result(other, **changes).radiated_db)

    def distortion_db(scheme: str, **changes: Any) -> float:
        found = result(scheme, **changes)
        return float(decibels(found.distortion / found.signal).mean())

    return {
        **{name: name for name in SCHEMES},
        **{name: getattr(settings, name) for name in PARAMETERS},
        "headroom_alone": HEADROOM_ALONE,
        "abs": abs,
        "degrees": degrees,
        "whole": lambda value: _written(value, 0),
        "tenths": lambda value: _written(value, 1),
        "level": level_text,
        "polar": lambda value: polar(value).replace(" ", "\N{NO-BREAK SPACE}"),
        "result": result,
        "without": without,
        "matched": matched,
        "distortion_db": distortion_db,
        "rate": lambda *names, **changes: result(*names, **changes).rate,
        "best": lambda scheme, **changes: result(scheme, **changes | {"power_control": "best"}),
        "turned_down": lambda scheme, decibels, **changes: turned_down(at(changes), scheme, decibels),
        "ideal": lambda **changes: ideal_rate(at(changes)),
        "split": lambda **changes: prop2(at(changes), "uncalibrated"),
        "beam": lambda **changes: _beam(*in_view(changes)),
        "panel": lambda **changes: _panel(Exchange.of(*in_view(changes))),
        "distortion_in_band": lambda scheme, **changes: distortion_in_band(link(scheme, changes)),
        "spread": lambda scheme, **changes: 100 * mismatch_spread(link(scheme, changes)),
        "spread_from": lambda cause, scheme, **changes: _spread_from(cause, link(scheme, changes)),
        "slp": lambda **changes: link("polynomial_nrc", changes).calibration.slp,
        "power": lambda scheme, **changes: float(100 * (link(scheme, changes).drive ** 2).mean()),
        "hottest": lambda scheme, **changes: float(link(scheme, changes).drive.max()),
    }
