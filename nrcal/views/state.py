"""All that one visitor has chosen. It is immutable, so workers share it freely."""

from collections import namedtuple
from typing import TYPE_CHECKING, Any, NamedTuple

import param

from ..measured.amplifier_fit import AmplifierFit
from ..measured.capture_file import MeasuredArray
from ..model.parameters import Choice, Choices, Quantity
from ..model.scenario import DEFAULTS, MAIN, PARAMETERS, Settings
from .figures.recipes import FIGURES
from .style import SCHEME_STYLES

_AXES = {name: f"{PARAMETERS[name].label} {PARAMETERS[name].symbol}" for name in MAIN}
_SCHEMES = {name: style.label for name, style in SCHEME_STYLES.items()}
_OPENING_SCHEMES = ("uncalibrated", "linear_rc", "polynomial_nrc", "perfect_nrc", "joint_nrc")
_PAIRS = {"refined": "Refined and waveform", "paper": "Prop. 1 and Monte Carlo"}
METHOD_PAIRS = {"refined": ("refined", "waveform"), "paper": ("prop1", "monte_carlo")}


class ViewOptions(param.Parameterized):
    """How the views show a scenario. The names are part of a link."""

    axis = Choice("snr_db", choices=_AXES, label="Against")
    damage_scheme = Choice("polynomial_nrc", choices=_SCHEMES, label="Drives and mismatch of")
    accuracy_scheme = Choice("uncalibrated", choices=_SCHEMES, label="Scheme")
    user = Quantity(1, whole=True, bounds=(1, PARAMETERS["users"].softbounds[1]), label="User")
    antenna = Quantity(1, whole=True, bounds=(1, PARAMETERS["antennas"].softbounds[1]), label="Antenna")
    part = Choice("magnitude", choices={"magnitude": "Magnitude", "phase": "Phase"}, label="Curve")
    iteration = Quantity(1, whole=True, bounds=(1, 100), label="Iteration")
    map_x = Choice("snr_db", choices=_AXES, label="Across")
    map_y = Choice("ibo_db", choices=_AXES, label="Up")
    map_show = Choice("gain", choices={"gain": "A gain", "winner": "The best scheme"}, label="Show")
    map_scheme = Choice("polynomial_nrc", choices=_SCHEMES, label="of")
    map_baseline = Choice("linear_rc", choices=_SCHEMES, label="over")
    map_size = Quantity(11, whole=True, bounds=(3, 15), label="Cells a side")
    pair = Choice("refined", choices=_PAIRS, label="Rates by")
    schemes = Choices(_OPENING_SCHEMES, choices=_SCHEMES, label="Schemes")
    figure = Choice("3", choices={str(n): f"{n}: {f.title}" for n, f in FIGURES.items()}, label="Figure")


OPTIONS: dict[str, Any] = {name: p for name, p in ViewOptions.param.objects().items() if name != "name"}

if TYPE_CHECKING:
    Options = Any
else:
    Options = namedtuple("Options", OPTIONS)

DEFAULT_OPTIONS = Options(*(option.default for option in OPTIONS.values()))


class State(NamedTuple):
    settings: Settings = DEFAULTS
    options: Options = DEFAULT_OPTIONS
    view: str = "overview"
    lesson: str = ""
    step: int = 1
    pinned: Settings | None = None
    fit: AmplifierFit | None = None
    array: MeasuredArray | None = None

    def reset(self) -> "State":
        """The default settings and options. Uploads stay at hand."""
        settings = DEFAULTS._replace(measured_amplifier=self.settings.measured_amplifier)
        return self._replace(settings=settings, options=DEFAULT_OPTIONS)

    @property
    def methods(self) -> tuple[str, str]:
        """The formula and the simulation behind the rates."""
        return METHOD_PAIRS[self.options.pair]
