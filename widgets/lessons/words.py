"""What a lesson may use in its text and its checks. docs/teaching.md lists it."""

from typing import Any

import numpy as np

from nrcal.arrays import power
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.errors import shown
from nrcal.evaluation.batch import check_names, result_of
from nrcal.evaluation.result import Result
from nrcal.model.scenario import PARAMETERS, parameter_named
from nrcal.model.settings import Settings
from nrcal.rates.calibrating import link_at
from nrcal.rates.formulas.paper import ideal_rate, prop2
from nrcal.rates.formulas.refined import refined
from nrcal.rates.link import Link
from nrcal.rates.power_control import link_of
from nrcal.views.options import Options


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
        return float(np.log2(1 + found.signal / np.maximum(sum(terms.values()), 1e-30)).mean())

    def turned_down(scheme: str, decibels: float, **changes: Any) -> Result:
        check_names([scheme], ["refined"])
        found = link_at(at(changes), scheme, decibels, own_choice=False)
        return Result("refined", found, refined(found), at(changes))

    def matched(scheme: str, other: str, **changes: Any) -> Result:
        target, decibels = result(other, **changes).radiated_db, 0.0
        for _ in range(6):  # the output follows the input nearly decibel for decibel
            decibels = max(round(decibels + turned_down(scheme, decibels, **changes).radiated_db - target, 2), 0)
        return turned_down(scheme, decibels, **changes)

    return {
        **{name: name for name in SCHEMES},
        "without": without,
        "turned_down": turned_down,
        "matched": matched,
        "best": lambda scheme, **changes: result(scheme, **changes | {"power_control": "best"}),
        **{name: getattr(settings, name) for name in PARAMETERS},
        "abs": abs,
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
