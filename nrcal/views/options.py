"""How the views show a scenario."""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple

import numpy as np

from ..calibration.measurements import MOST_SUBCARRIERS
from ..calibration.schemes.plugins import plugins_of_environment, schemes_of
from ..calibration.schemes.scheme import Scheme
from ..calibration.schemes.table import SCHEMES, SchemeLike, anew
from ..errors import shown
from ..evaluation.pattern import DIRECTIONS
from ..model.parameters import Angles, Choice, Choices, Count, Quantity, Switch, named, parse
from ..model.scenario import AXES, PARAMETERS
from ..rates.methods import PAPERS_PAIR, REFINED_PAIR
from .charts.measures import MEASURES
from .figures.recipes import FIGURES

_AXES = {name: f"{PARAMETERS[name].label} {PARAMETERS[name].symbol}".strip() for name in AXES}
_SCHEMES = {name: scheme.label for name, scheme in SCHEMES.items()}
_OPENING_SCHEMES = ("uncalibrated", "linear_rc", "polynomial_nrc", "joint_nrc", "predistorted_nrc")
_PAIRS = {"refined": "Our formula and waveform", "paper": "Prop. 1 and Monte Carlo"}
_STAGES = {"pair": "Two antennas", "reference": "One reference", "all_pairs": "All pairs", "levels": "Rising levels"}
_INSIDE = {name: _SCHEMES[name] for name in ("polynomial_nrc", "predistorted_nrc")}
_DETAILS = {"estimators": "Estimators", "steps": "SLP's steps"}
_MAPS = {"gain": "The lead of one scheme", "winner": "The best scheme", "value": "The rate of one scheme"}
_FIGURES = {str(number): f"{number}: {figure.title}" for number, figure in FIGURES.items()}
_MOST_BEAMS, _AIRS = 4, 4
PANEL_ANTENNAS, WORST_USER = 16, 0
ONE_SCHEME = ("beam_scheme", "damage_scheme", "accuracy_scheme", "map_scheme", "map_baseline")
METHOD_PAIRS = {"refined": REFINED_PAIR, "paper": PAPERS_PAIR}


class Options(NamedTuple):
    """Each field has its type and its control. The names are part of a link, and of `nrcal.view`."""

    axis: Annotated[str, Choice("snr_db", choices=_AXES, label="Against")]
    measure: Annotated[
        str, Choice("mean", choices={name: one.label for name, one in MEASURES.items()}, label="Rate of")
    ]
    arrays: Annotated[int, Count(1, bounds=(1, 48), label="Random arrays")]
    beam_scheme: Annotated[SchemeLike, Choice("uncalibrated", choices=_SCHEMES, label="Calibration")]
    beam_antennas: Annotated[int, Count(16, bounds=(4, 64), label="Antennas")]
    beam_user: Annotated[int, Count(1, bounds=(1, _MOST_BEAMS), label="Beam for user")]
    directions: Annotated[tuple[float, ...], Angles(DIRECTIONS, most=_MOST_BEAMS, label="Directions of the users")]
    pilot_stage: Annotated[str, Choice("pair", choices=_STAGES, label="Stage")]
    pilot_first: Annotated[int, Count(1, bounds=(1, PANEL_ANTENNAS), label="First antenna")]
    pilot_second: Annotated[int, Count(10, bounds=(1, PANEL_ANTENNAS), label="Second antenna")]
    pilot_air: Annotated[int, Count(1, bounds=(1, _AIRS), label="Air")]
    leakage_axis: Annotated[str, Choice("power_cut_db", choices=_AXES, label="Against")]
    damage_scheme: Annotated[SchemeLike, Choice("polynomial_nrc", choices=_SCHEMES, label="Scheme to inspect")]
    accuracy_scheme: Annotated[SchemeLike, Choice("uncalibrated", choices=_SCHEMES, label="Scheme")]
    inside: Annotated[str, Choice("polynomial_nrc", choices=_INSIDE, label="Inside")]
    user: Annotated[
        int, Count(1, bounds=(WORST_USER, PARAMETERS["users"].softbounds[1]), label="User (0 is the worst)")
    ]
    antenna: Annotated[int, Count(1, bounds=(1, PARAMETERS["antennas"].softbounds[1]), label="Antenna")]
    subcarrier: Annotated[int, Count(1, bounds=(1, MOST_SUBCARRIERS), label="Subcarrier")]
    part: Annotated[str, Choice("magnitude", choices={"magnitude": "Magnitude", "phase": "Phase"}, label="Curve")]
    iteration: Annotated[int, Count(1, bounds=(1, 100), label="Iteration")]
    detail: Annotated[str, Choice("estimators", choices=_DETAILS, label="Last plot")]
    map_x: Annotated[str, Choice("snr_db", choices=_AXES, label="Across")]
    map_y: Annotated[str, Choice("ibo_db", choices=_AXES, label="Up")]
    map_show: Annotated[str, Choice("gain", choices=_MAPS, label="Show")]
    map_scheme: Annotated[SchemeLike, Choice("polynomial_nrc", choices=_SCHEMES, label="of")]
    map_baseline: Annotated[SchemeLike, Choice("linear_rc", choices=_SCHEMES, label="over")]
    map_target: Annotated[float, Quantity(7, bounds=(0, 2000), step=0.5, label="Target", unit="bit/s/Hz")]
    map_aclr: Annotated[bool, Switch(False, label="and the ACLR limit")]
    map_size: Annotated[int, Count(11, bounds=(3, 15), label="Cells a side")]
    pair: Annotated[str, Choice("refined", choices=_PAIRS, label="Rates by")]
    schemes: Annotated[tuple[SchemeLike, ...], Choices(_OPENING_SCHEMES, choices=_SCHEMES, label="Schemes")]
    figure: Annotated[str, Choice("3", choices=_FIGURES, label="Figure")]

    @property
    def methods(self) -> tuple[str, str]:
        """The formula and the simulation behind the rates."""
        return METHOD_PAIRS[self.pair]

    def anew(self) -> "Options":
        """For one drawing of a view, in which a user's own schemes are solved again."""
        found: list[Any] = anew([*(getattr(self, name) for name in ONE_SCHEME), *self.schemes])
        return self._replace(**dict(zip(ONE_SCHEME, found, strict=False)), schemes=tuple(found[len(ONE_SCHEME) :]))


OPTIONS = named(**{name: hint.__metadata__[0] for name, hint in Options.__annotations__.items()})
DEFAULT_OPTIONS = Options(**{name: option.default for name, option in OPTIONS.items()})


def offer(schemes: Iterable[Scheme]) -> None:
    """Make a plugin's schemes known by name to this process, its controls and its links."""
    for scheme in schemes:
        SCHEMES[scheme.name] = scheme
        for name in (*ONE_SCHEME, "schemes"):
            OPTIONS[name].choices[scheme.name] = scheme.label


def offer_plugins() -> None:
    offer(schemes_of(plugins_of_environment()).values())


def _option(name: str, value: Any) -> Any:
    parts = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    own = list(dict.fromkeys(part for part in parts if isinstance(part, Scheme)))
    text = ",".join(str(part) for part in parts if not isinstance(part, Scheme))
    if own and name == "schemes":
        return (*(parse(OPTIONS[name], text) if text else ()), *own)
    if own and name in ONE_SCHEME and len(parts) == 1:
        return own[0]
    return parse(OPTIONS[name], ",".join(map(str, parts)))


def options_from(values: dict[str, Any]) -> Options:
    """Each value is checked. It may be text, as in a link, and a `Scheme` may stand for a scheme's name."""
    if unknown := values.keys() - OPTIONS.keys():
        raise ValueError(f"{shown(min(unknown))} is not an option of a view. The options are {', '.join(OPTIONS)}.")
    return DEFAULT_OPTIONS._replace(**{name: _option(name, value) for name, value in values.items()}).anew()
