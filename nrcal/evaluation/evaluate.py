"""One link, one answer."""

import warnings
from collections.abc import Sequence
from typing import Any

from ..arrays import decibels, power
from ..calibration.schemes.table import SchemeLike, anew
from ..errors import shown
from ..model.channels import Channels, Given
from ..model.hardware import Hardware
from ..model.precoders import PrecoderFunction
from ..model.scenario import Scenario, changed, freeze
from ..model.settings import Settings
from ..rates.formulas.paper import RateSplit, prop2
from ..rates.methods import PAPER, is_simulation, sends_samples
from .batch import check_names, result_of
from .result import Result
from .unused import ignored_by, unused_values

_NOTABLE_GAIN_DB = 4

_NO_TIME = {"pilot_us": "it splits the SINDR, which the time for training does not change"}


def settings_for(scenario: Scenario, trials: int | None) -> Settings:
    settings = freeze(scenario)
    return settings if trials is None else changed(settings, trials=trials)


def _hardware_notes(hardware: Hardware | None) -> tuple[str, ...]:
    if not isinstance(hardware, Hardware):
        return ()
    levels = {name: float(decibels(power(getattr(hardware, name))).mean()) for name in ("tx", "rx")}
    return tuple(
        f"Your hardware's {name} gains lie around {level:+.0f} dB. The model takes the nominal gain as 1 wherever it "
        "weighs signal against noise: in training, in regularised zero forcing, and where a scheme chooses its power. "
        "If this is a matter of units, divide the gains by their mean size."
        for name, level in levels.items()
        if abs(level) > _NOTABLE_GAIN_DB
    )


def given_by(
    hardware: Hardware | None, channels: Any, precoder: Any, trials: int | None, methods: Sequence[str]
) -> Given:
    formulas = [method for method in methods if not is_simulation(method)]
    simplified = [method for method in methods if not sends_samples(method)]
    advice = 'Use "waveform" instead: as method= in evaluate, or as methods= in sweep.'
    if checked_precoder(precoder) is not None and simplified:
        raise ValueError(f"{simplified[0]} cannot follow a precoder of your own. {advice}")
    notes = _hardware_notes(hardware)
    if trials is not None and len(formulas) == len(methods):
        notes += ("trials is not used, because a formula draws no channels.",)
    if channels is None:
        return Given(hardware, None, precoder, notes)
    if formulas:
        raise ValueError(f"{formulas[0]} is a formula for Rayleigh fading, so it cannot use your channels. {advice}")
    own = Channels.of(channels, trials)
    if own.has_subcarriers and simplified:
        raise ValueError(f'{simplified[0]} has no subcarriers. Use the method "waveform", or pass channels[:, 0].')
    return Given(hardware, own, precoder, notes)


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
    """Calibrate the scenario's link by `scheme`, and find its rate by `method`.

    Parameters
    ----------
    scenario : Scenario
        The link, with M antennas and K users.
    scheme : str or Scheme
        A `Scheme` of your own, or one of these:

        - "uncalibrated": no calibration.
        - "argos": each antenna is measured against one reference antenna, at one drive.
        - "linear_rc": the paper's baseline, which corrects the mismatch at one drive, after the precoder.
        - "polynomial_nrc": the paper's scheme, which fits each antenna's mismatch over several drives.
        - "perfect_nrc": the same correction from the true mismatch curves.
        - "linear_csi": a linear correction of the channel estimate, before the precoder.
        - "joint_nrc": channel weights, coefficients and the power are chosen together.
        - "predistorted_nrc": the pilots also give a predistorter for each amplifier.
    method : str
        A formula or a simulation:

        - "lemma1": the paper's Lemma 1, for the uncalibrated link only.
        - "prop1": the paper's Prop. 1.
        - "prop3": the paper's Prop. 3, for the uncalibrated link only.
        - "refined": a formula that also counts the distortion that is beamformed at the users.
        - "monte_carlo": a simulation of the simplified amplifier that the paper's formulas assume.
        - "waveform": a simulation that sends symbols through the amplifiers' true curves.
    hardware : Hardware, optional
        Your own gains, in place of the scenario's seeded draw.
    trials : int, optional
        The number of fading draws of a simulation, in place of the scenario's.
    channels : complex array (draws, K, M), or (draws, subcarriers, K, M) for OFDM, optional
        Your own draws, path gains included, in place of a simulation's Rayleigh fading.
    precoder : function, optional
        From channel estimates (…, K, M) to beams (…, M, K), at any scale. It needs the waveform simulation.

    Returns
    -------
    Result
        `rate` in bit/s/Hz and `sindr_db` are means over the users, with the standard errors `rate_error` and
        `sindr_db_error`. `worst_rate` is the lowest of the `user_rates`. Each user also has a plain ratio in `sindr`
        and `evm`, and a power over the noise in `signal`, `interference`, `self_interference`,
        `multiuser_interference`, `distortion` and `noise`; all are (K,). The costs are `back_off_db`, `radiated_db`,
        `efficiency`, `aclr_db`, `training_symbols`, `training_share` and `pilot_energy_db`. `scheme`, `label`,
        `method`, `hardware` and `calibration` say what was evaluated, and `notes` what the numbers alone would hide.

    Examples
    --------
    >>> result = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4), "polynomial_nrc", "waveform", trials=20)
    >>> result.label, result.sindr.shape
    ('Polynomial NRC', (4,))
    """
    check_names([scheme], [method])
    settings = settings_for(scenario, trials)
    given = given_by(hardware, channels, precoder, trials, [method])
    return result_of(settings, anew([scheme])[0], method, given)


def rate_split(
    scenario: Scenario, scheme: SchemeLike = "uncalibrated", *, hardware: Hardware | None = None
) -> RateSplit:
    """Split the rate by the paper's Prop. 2, which assumes an SINDR well above 1.

    Parameters
    ----------
    scenario, scheme, hardware
        As in `evaluate`. A setting that Prop. 2 ignores gives a warning, and `path_compensation` must be 1.

    Returns
    -------
    named tuple
        The `ideal` rate, and the `base_station_loss` and `user_loss` that mismatch takes from it, in bit/s/Hz per user.

    Examples
    --------
    >>> split = nrcal.rate_split(nrcal.Scenario(antennas=32, users=4))
    >>> 0 < split.base_station_loss < split.ideal
    True
    """
    check_names([scheme], ["prop1"])
    settings = freeze(scenario)
    for note in ignored_by("Prop. 2", PAPER | _NO_TIME, settings) + unused_values(settings, Given(hardware)):
        warnings.warn(note, stacklevel=2)
    return prop2(settings, anew([scheme])[0], hardware)
