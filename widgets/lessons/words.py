"""What a lesson may use in its text and its checks. docs/teaching.md lists it."""

from typing import Any, NamedTuple

import numpy as np

from nrcal.arrays import decibels, power
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.calibration.schemes.table import SCHEMES, scheme_of
from nrcal.errors import shown
from nrcal.evaluation.batch import check_names, result_of
from nrcal.evaluation.result import Result
from nrcal.model.hardware import EDGE_PATH_GAIN
from nrcal.model.precoders import AMPLIFIER_GAIN
from nrcal.model.scenario import PARAMETERS, parameter_named
from nrcal.model.settings import Settings, rho_of
from nrcal.rates.calibrating import link_at
from nrcal.rates.costs import distortion_in_band
from nrcal.rates.formulas.paper import ideal_rate, prop2
from nrcal.rates.formulas.refined import refined
from nrcal.rates.link import Link
from nrcal.rates.pattern import line_array
from nrcal.rates.power_control import link_of
from nrcal.views.options import Options, options_from

from .pilot_words import pilot_words

_BEAM_OPTIONS = ("beam_scheme", "beam_antennas", "beam_user", "directions")
_DEEPEST_DB = -60  # as in the Beams view
_NOTHING = 1e-30  # stands for a power of zero, whose logarithm is not finite


class Beam(NamedTuple):
    """One beam of the Beams view. The levels are against its own user's signal."""

    leak_db: float  # at the other user who gets the most of it
    wave_db: float  # one antenna's wave alone, as an rms value over the antennas
    distortion_db: float  # at its own user
    rate: float  # of its own user


def _beam(settings: Settings, options: Options) -> Beam:
    directions = np.array(options.directions)
    user = min(options.beam_user, directions.size) - 1
    array = line_array(settings._replace(antennas=options.beam_antennas), scheme_of(options.beam_scheme), directions)
    found = array.towards(directions)
    signal, distortion = found.streams[user, user], found.distortion[user]
    leak = np.delete(found.streams[:, user], user).max(initial=_NOTHING)
    noise = 1 / (AMPLIFIER_GAIN * EDGE_PATH_GAIN * rho_of(settings))
    unwanted = np.delete(found.streams[user], user).sum() + distortion + noise
    levels = decibels(np.array([leak, power(array.outputs[:, user]).mean(), distortion]) / signal).tolist()
    return Beam(levels[0], levels[1], levels[2], float(np.log2(1 + signal / unwanted)))


def _written(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def vocabulary(settings: Settings, options: Options) -> dict[str, Any]:
    """Each function takes changes to the settings."""

    def at(changes: dict[str, Any]) -> Settings:
        return settings._replace(**{n: parameter_named(n).checked(v, on_page=True) for n, v in changes.items()})

    def result(scheme: str, method: str = "refined", **changes: Any) -> Result:
        check_names([scheme], [method])
        return result_of(at(changes), scheme, method)

    def link(scheme: str, changes: dict[str, Any]) -> Link:
        check_names([scheme], ["refined"])
        return link_of(at(changes), scheme)

    def spread(scheme: str, **changes: Any) -> float:
        found = link(scheme, changes)
        return float(100 * np.sqrt(power(found.mismatch / found.common_gain - 1).mean()))

    def without(term: str, scheme: str, **changes: Any) -> float:
        found = result(scheme, **changes)
        terms = {"interference": found.interference, "distortion": found.distortion, "noise": found.noise}
        for name in term.split(","):
            if terms.pop(name.strip(), None) is None:
                raise ValueError(f"without takes interference, distortion or noise, not {shown(name)}.")
        return float(np.log2(1 + found.signal / np.maximum(sum(terms.values()), _NOTHING)).mean())

    def turned_down(scheme: str, decibels: float, **changes: Any) -> Result:
        check_names([scheme], ["refined"])
        found = link_at(at(changes), scheme, decibels, own_choice=False)
        return Result("refined", found, refined(found), at(changes))

    def matched(scheme: str, other: str, **changes: Any) -> Result:
        target, decibels = result(other, **changes).radiated_db, 0.0
        for _ in range(6):  # the output follows the input nearly decibel for decibel
            decibels = max(round(decibels + turned_down(scheme, decibels, **changes).radiated_db - target, 2), 0)
        return turned_down(scheme, decibels, **changes)

    def beam(**changes: Any) -> Beam:
        chosen = {name: changes.pop(name) for name in _BEAM_OPTIONS if name in changes}
        checked = options_from(chosen)
        return _beam(at(changes), options._replace(**{name: getattr(checked, name) for name in chosen}))

    def distortion_db(scheme: str, **changes: Any) -> float:
        found = result(scheme, **changes)
        return float(decibels(found.distortion / found.signal).mean())

    return {
        **{name: name for name in SCHEMES},
        **pilot_words(settings, options),
        "without": without,
        "turned_down": turned_down,
        "matched": matched,
        "best": lambda scheme, **changes: result(scheme, **changes | {"power_control": "best"}),
        **{name: getattr(settings, name) for name in PARAMETERS},
        "abs": abs,
        "whole": lambda value: _written(value, 0),
        "tenths": lambda value: _written(value, 1),
        "level": lambda value: f"{_written(value, 0)} dB" if value >= _DEEPEST_DB else f"below −{-_DEEPEST_DB} dB",
        "distortion_in_band": lambda scheme, **changes: distortion_in_band(link(scheme, changes)),
        "beam": beam,
        "distortion_db": distortion_db,
        "headroom_alone": HEADROOM_ALONE,
        "result": result,
        "rate": lambda *names, **changes: result(*names, **changes).rate,
        "ideal": lambda **changes: ideal_rate(at(changes)),
        "split": lambda **changes: prop2(at(changes), "uncalibrated"),
        "spread": spread,
        "slp": lambda **changes: link("polynomial_nrc", changes).calibration.slp,
        "power": lambda scheme, **changes: float(100 * (link(scheme, changes).drive ** 2).mean()),
        "hottest": lambda scheme, **changes: float(link(scheme, changes).drive.max()),
    }
