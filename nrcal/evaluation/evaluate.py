"""One link, one answer."""

import warnings

from ..model.hardware import Hardware
from ..model.scenario import Scenario, changed, freeze
from ..model.settings import Settings
from ..rates.formulas.paper import RateSplit, beyond_the_paper, prop2
from .batch import check_names, result_of
from .result import Result


def settings_for(scenario: Scenario, trials: int | None) -> Settings:
    settings = freeze(scenario)
    return settings if trials is None else changed(settings, trials=trials)


def evaluate(
    scenario: Scenario,
    scheme: str = "uncalibrated",
    method: str = "refined",
    *,
    hardware: Hardware | None = None,
    trials: int | None = None,
) -> Result:
    """Calibrate the scenario's link by `scheme` and find its rate by `method`.

    `hardware` replaces the seeded draw, and `trials` the scenario's number of fading draws.
    A setting that has no result raises `ValueError` with the reason.
    """
    check_names([scheme], [method])
    return result_of(settings_for(scenario, trials), scheme, method, hardware)


def rate_split(scenario: Scenario, scheme: str = "uncalibrated", *, hardware: Hardware | None = None) -> RateSplit:
    """Prop. 2: the ideal rate, the base station's loss and the users' loss, in bit/s/Hz."""
    check_names([scheme], ["prop1"])
    settings = freeze(scenario)
    for note in beyond_the_paper("Prop. 2", settings.csi_error):
        warnings.warn(note, stacklevel=2)
    return prop2(settings, scheme, hardware)
