"""The table of the views that have charts."""

from collections.abc import Callable
from typing import NamedTuple

from ..errors import shown
from .frame import Steps
from .pages import (
    accuracy,
    beams,
    calibration,
    cost,
    damage,
    overview,
    own_amplifier,
    own_array,
    paper_figures,
    pilots,
    predistortion,
    regime_map,
    spectrum,
)
from .scene import Scene


class View(NamedTuple):
    label: str
    group: str
    draw: Callable[[Scene], Steps]
    options: tuple[str, ...] = ()
    headline: bool = False
    pinnable: bool = False
    simulates: bool = True  # all its later frames are simulations, which a busy server may put off


_MAP_OPTIONS = ("map_x", "map_y", "map_show", "map_scheme", "map_baseline", "map_size", "schemes", "pair")

VIEWS = {
    "overview": View("Overview", "Overview", overview.draw, ("axis", "pair", "schemes"), True, True),
    "beams": View("Beams", "Beams", beams.draw, ("beam_scheme", "beam_antennas", "beam_user", "directions")),
    "pilots": View("Pilots", "Pilots", pilots.draw, ("pilot_stage", "pilot_first", "pilot_second", "pilot_air")),
    "damage": View("Damage", "Look closer", damage.draw, ("damage_scheme", "user", "schemes"), True),
    "calibration": View(
        "Calibration", "Look closer", calibration.draw, ("antenna", "part", "iteration", "detail"), True, True
    ),
    "predistortion": View("Predistortion", "Look closer", predistortion.draw, ("antenna",), True, True),
    "cost": View("Cost", "Look closer", cost.draw, ("schemes", "pair"), True, True),
    "spectrum": View("Spectrum", "Look closer", spectrum.draw, ("leakage_axis", "schemes"), True, True),
    "accuracy": View("Accuracy", "Look closer", accuracy.draw, ("axis", "accuracy_scheme", "pair"), True, True),
    "map": View("Regime map", "Look closer", regime_map.draw, _MAP_OPTIONS, True, simulates=False),
    "figures": View("Paper figures", "Paper figures", paper_figures.draw, ("figure",)),
    "amplifier": View("Amplifier", "Your hardware", own_amplifier.draw, (), True, True),
    "array": View("Array", "Your hardware", own_array.draw, ("antenna", "part", "subcarrier")),
}


def view_named(name: str) -> View:
    """A view that a scenario alone can fill."""
    names = [known for known in VIEWS if known != "array"]
    if name not in names:
        raise ValueError(
            f"The view must be one of {', '.join(names)}, not {shown(name)}. For an array, use nrcal.plot."
        )
    return VIEWS[name]
