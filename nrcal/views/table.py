"""The table of the views that have charts."""

from ..errors import shown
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
from .view import View

VIEWS = {
    "overview": overview.VIEW,
    "beams": beams.VIEW,
    "pilots": pilots.VIEW,
    "damage": damage.VIEW,
    "calibration": calibration.VIEW,
    "predistortion": predistortion.VIEW,
    "cost": cost.VIEW,
    "spectrum": spectrum.VIEW,
    "accuracy": accuracy.VIEW,
    "map": regime_map.VIEW,
    "figures": paper_figures.VIEW,
    "amplifier": own_amplifier.VIEW,
    "array": own_array.VIEW,
}


def view_named(name: str) -> View:
    """A view that a scenario alone can fill."""
    names = [known for known in VIEWS if known != "array"]
    if name not in names:
        raise ValueError(
            f"The view must be one of {', '.join(names)}, not {shown(name)}. For an array, use nrcal.plot."
        )
    return VIEWS[name]
