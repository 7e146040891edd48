"""The settings that do nothing in a view, each with the reason. A test moves every one of them to check."""

from collections.abc import Iterable

from nrcal.calibration.schemes.scheme import BuiltIn
from nrcal.calibration.schemes.table import SchemeLike, scheme_of
from nrcal.model.scenario import PARAMETERS
from nrcal.model.settings import Settings

from ..session.state import State

_TRAINING = ("order", "levels", "pilots", "pilot_snr_db", "pilot_kind", "coupling_decay", "estimator")
_FITTING_SCHEMES = ("polynomial_nrc", "joint_nrc")
_RATES_ONLY = ("trials", "modulation", "ideal_users", "power_control", "downlink_pilots")
_NOT_IN_BEAMS = (*_RATES_ONLY, "csi_error", "ofdm", "delay_spread", "memory")
_OF_USERS = ("users", "seed", "delta2", "theta_deg", "ideal_users", "csi_error", "downlink_pilots")
_IN_ARRAY = ("order", "peak_drive", "snr_db", *_OF_USERS)
_IN_PILOTS = (
    *_TRAINING,
    "ibo_db",
    "delta2",
    "theta_deg",
    "peak_drive",
    "amplifier",
    "smoothness",
    "seed",
    "power_cut_db",
)
# Schemes that a view computes whichever ones are ticked.
_ALWAYS_SHOWN = {
    "overview": "polynomial_nrc",
    "calibration": "polynomial_nrc",
    "cost": "joint_nrc",
    "predistortion": "predistorted_nrc",
}


def whole_view_reason(state: State) -> str:
    """Why no slider acts, if none does."""
    if state.view == "figures":
        return "The paper's figures have their own settings, so these controls change nothing here."
    if state.view in ("lessons", "glossary"):
        return "This page has no plots, so these controls change nothing here."
    if state.view == "array" and state.array is None:
        return "Until you upload a capture, these controls only set the templates."
    return ""


def _schemes_shown(state: State) -> list[SchemeLike]:
    options = state.options
    if state.view == "beams":
        return [options.beam_scheme]
    extra = {
        "damage": [options.damage_scheme],
        "accuracy": [options.accuracy_scheme],
        "map": [options.map_scheme, options.map_baseline],
    }
    return [*options.schemes, *extra.get(state.view, ()), _ALWAYS_SHOWN.get(state.view, "uncalibrated")]


def _idle_training(shown: Iterable[SchemeLike], settings: Settings) -> dict[str, str]:
    schemes = [scheme_of(one) for one in shown]
    if all(scheme.plan(settings) is None for scheme in schemes):
        return dict.fromkeys(_TRAINING, "No scheme shown here sends pilots.")
    if all(isinstance(scheme, BuiltIn) and scheme.name not in _FITTING_SCHEMES for scheme in schemes):
        return {"order": "No scheme shown here fits a polynomial."}
    return {}


def _idle_in_pilots(stage: str) -> dict[str, str]:
    idle = {name: "It does not act on the pilots." for name in PARAMETERS if name not in _IN_PILOTS}
    idle["antennas"] = "This view has its own, smaller panel."
    if stage != "levels":
        idle |= dict.fromkeys(("order", "peak_drive"), "It acts at the stage “Rising levels”.")
    if stage in ("pair", "reference"):
        idle["estimator"] = "It acts once all pairs are combined."
    return idle


def idle_controls(state: State) -> dict[str, str]:
    settings, view = state.settings, state.view
    if whole_view_reason(state):
        return dict.fromkeys(PARAMETERS, "")
    if view == "array":
        return {name: "Your capture takes its place." for name in PARAMETERS if name not in _IN_ARRAY}
    if view == "pilots":
        idle = _idle_in_pilots(state.options.pilot_stage)
    else:
        idle = _idle_training(_schemes_shown(state), settings)
    if settings.amplifier != "rapp":
        idle["smoothness"] = "Only the Rapp amplifier has this setting."
    if view == "beams" or (settings.power_control != "compliant" and view not in ("cost", "spectrum")):
        idle["min_aclr_db"] = "It acts in the Cost and Spectrum views, and when the power must keep this limit."
    if view == "beams":
        idle |= dict.fromkeys(_NOT_IN_BEAMS, "The beams are drawn without it.")
        idle |= {"antennas": "This view has its own, smaller array.", "users": "Add users above the picture."}
    return idle
