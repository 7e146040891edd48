"""What a view declares about itself, and from that, the settings that do nothing in it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ..calibration.schemes.scheme import BuiltIn
from ..calibration.schemes.table import SchemeLike, scheme_of
from ..model.scenario import PARAMETERS
from .frame import Steps
from .options import ONE_SCHEME
from .scene import Scene

TRAINING = ("order", "levels", "pilots", "pilot_snr_db", "pilot_kind", "coupling_decay", "estimator")
RADIOS = ("ibo_db", "delta2", "theta_deg", "amplifier", "smoothness", "seed")
_FITTING = ("polynomial_nrc", "joint_nrc")
# Settings that only these of the built-in schemes read.
_READ_BY = {
    "order": (_FITTING, "No scheme shown here fits a polynomial."),
    "peak_drive": ((*_FITTING, "perfect_nrc", "predistorted_nrc"), "Only the nonlinear schemes have this limit."),
}
_LIMIT_UNUSED = "It acts in the Cost and Spectrum views, and when the power must keep this limit."


class Reads(NamedTuple):
    """The settings that a view depends on. The page dims the others, and a test moves each one to check."""

    settings: Collection[str] = tuple(PARAMETERS)
    schemes: Sequence[SchemeLike] = ()  # those that it calibrates, besides those that its controls and cards choose
    why_not: str = "This view does not use it."
    reasons: Mapping[str, str] = {}  # for the settings that it does not read for a reason of their own
    draws_aclr_limit: bool = False


class View(NamedTuple):
    label: str
    group: str
    draw: Callable[[Scene], Steps]
    reads: Reads | Callable[[Scene], Reads]
    controls: tuple[str, ...] = ()  # the options and settings above its plots
    headline: bool = False  # it stands under the cards of the ticked schemes, which read every setting
    pinnable: bool = False
    simulates: bool = True  # all its later frames are simulations, which a busy server may put off
    # From a plot's position and a click's x and y in it, to new values of settings or options, or a table's "row".
    picked: Callable[[Scene, int, float, float], dict[str, Any]] = lambda *_: {}

    def reads_in(self, scene: Scene) -> Reads:
        return self.reads(scene) if callable(self.reads) else self.reads

    def idle_settings(self, scene: Scene) -> dict[str, str]:
        """Each setting that changes nothing here, with the reason."""
        reads, settings, options = self.reads_in(scene), scene.settings, scene.options
        chosen = [getattr(options, name) for name in ONE_SCHEME if name in self.controls]
        schemes = [scheme_of(one) for one in (*reads.schemes, *chosen, *(options.schemes if self.headline else ()))]
        idle = {}
        for name, (readers, reason) in _READ_BY.items():
            if schemes and all(isinstance(one, BuiltIn) and one.name not in readers for one in schemes):
                idle[name] = reason
        if schemes and all(scheme.plan(settings) is None for scheme in schemes):
            idle |= dict.fromkeys((*TRAINING, "pilot_us"), "No scheme shown here sends pilots.")
        if not (settings.pilot_us or settings.drift_rate):
            idle["interval_s"] = "It acts once the pilots take time, or the phases drift."
        if settings.amplifier != "rapp":
            idle["smoothness"] = "Only the Rapp amplifier has this setting."
        if settings.power_control != "compliant" and not reads.draws_aclr_limit:
            idle["min_aclr_db"] = _LIMIT_UNUSED
        return idle | {name: reads.why_not for name in PARAMETERS if name not in reads.settings} | dict(reads.reasons)
