"""The table of the views that have charts."""

from typing import Any

from ..errors import shown
from .options import Options, options_from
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
    "cost": cost.VIEW,
    "spectrum": spectrum.VIEW,
    "accuracy": accuracy.VIEW,
    "map": regime_map.VIEW,
    "figures": paper_figures.VIEW,
    "amplifier": own_amplifier.VIEW,
    "array": own_array.VIEW,
}
# The names of earlier releases, each with the view and the options that now show the same.
FORMER_VIEWS = {"predistortion": ("calibration", {"inside": "predistorted_nrc"})}


def view_with_options(name: str, values: dict[str, Any]) -> tuple[View, Options]:
    """A view that a scenario alone can fill."""
    names = [known for known in (*VIEWS, *FORMER_VIEWS) if known != "array"]
    if name not in names:
        raise ValueError(
            f"The view must be one of {', '.join(names)}, not {shown(name)}. For an array, use nrcal.plot."
        )
    name, implied = FORMER_VIEWS.get(name, (name, {}))
    return VIEWS[name], options_from(implied | values)
