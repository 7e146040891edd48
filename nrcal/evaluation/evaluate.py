"""One link, one answer."""

import warnings
from collections.abc import Sequence
from typing import Any

from ..calibration.schemes.table import SchemeLike, anew
from ..errors import shown
from ..model.band import band_of
from ..model.channels import Channels, Given, with_precoder
from ..model.hardware import Hardware
from ..model.precoders import PrecoderFunction
from ..model.scenario import Scenario, changed, freeze
from ..model.settings import Settings
from ..rates.formulas.paper import RateSplit, beyond_the_paper, prop2, zero_forcing_only
from ..rates.methods import FORMULAS
from .batch import check_names, result_of
from .result import Result


def settings_for(scenario: Scenario, trials: int | None) -> Settings:
    settings = freeze(scenario)
    return settings if trials is None else changed(settings, trials=trials)


def given_by(hardware: Hardware | None, channels: Any, trials: int | None, methods: Sequence[str]) -> Given:
    if channels is None:
        return Given(hardware)
    if formulas := [method for method in methods if method in FORMULAS]:
        raise ValueError(
            f"{formulas[0]} is a formula for Rayleigh fading, so it cannot use your channels. "
            'Use "waveform" instead: as method= in evaluate, or as methods= in sweep.'
        )
    own = Channels.of(channels, trials)
    if own.has_subcarriers and "monte_carlo" in methods:
        raise ValueError('monte_carlo has no subcarriers. Use the method "waveform", or pass channels[:, 0].')
    return Given(hardware, own)


def checked_precoder(precoder: Any) -> PrecoderFunction | None:
    if precoder is not None and not callable(precoder):
        raise ValueError(
            f"precoder= takes a function, not {shown(precoder)}. For a built-in one, use Scenario(precoder=…)."
        )
    return precoder


def evaluate(
    scenario: Scenario,
    scheme: SchemeLike = "uncalibrated",
    method: str = "refined",
    *,
    hardware: Hardware | None = None,
    trials: int | None = None,
    channels: Any = None,
    precoder: PrecoderFunction | None = None,
) -> Result:
    """Calibrate the scenario's link by `scheme` and find its rate by `method`.

    `hardware` replaces the seeded draw, and `trials` the scenario's number of fading draws. `channels`
    replaces the Rayleigh fading of a simulation with your own draws, path gains included. Their shape is (draws, K, M),
    or (draws, subcarriers, K, M) for OFDM. `precoder` replaces the scenario's with a function from estimates
    (…, K, M) to beams (…, M, K), at any scale.
    A setting that has no result raises `ValueError` with the reason.
    """
    check_names([scheme], [method])
    settings = settings_for(scenario, trials)
    given = given_by(hardware, channels, trials, [method])
    if (function := checked_precoder(precoder)) is not None:
        if method != "waveform":
            raise ValueError(f'{method} cannot follow a precoder of your own. Use method="waveform".')
        given = given._replace(channels=with_precoder(function, settings, given))
    return result_of(settings, anew([scheme])[0], method, given)


def rate_split(
    scenario: Scenario, scheme: SchemeLike = "uncalibrated", *, hardware: Hardware | None = None
) -> RateSplit:
    """Prop. 2: the ideal rate, the base station's loss and the users' loss, in bit/s/Hz."""
    check_names([scheme], ["prop1"])
    settings = freeze(scenario)
    for note in beyond_the_paper("Prop. 2", settings.csi_error, band=band_of(settings)) + zero_forcing_only(
        "Prop. 2", settings
    ):
        warnings.warn(note, stacklevel=2)
    return prop2(settings, anew([scheme])[0], hardware)
