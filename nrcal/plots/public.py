"""`nrcal.view`, `nrcal.plot` and `nrcal.dashboard`. HoloViews is loaded at their first call."""

import os
from typing import Any

import pandas as pd

from ..errors import shown
from ..measured.amplifier.result import AmplifierFit
from ..measured.array.result import ArrayCalibration
from ..model.scenario import Scenario, freeze
from ..views.charts.chart import Chart
from ..views.charts.sweeps import sweep_charts
from ..views.frame import last_frame
from ..views.options import options_from
from ..views.pages.own_amplifier import amplifier_charts
from ..views.pages.own_array import array_charts
from ..views.scene import Scene
from ..views.table import view_named


def _load_holoviews() -> None:
    """With Bokeh, unless the caller has chosen a backend."""
    import holoviews as hv

    if not hv.Store.loaded_backends():
        hv.extension("bokeh", logo=False)


def view(scenario: Scenario, name: str = "overview", **options: Any) -> Any:
    """One of the page's views as a HoloViews `Layout`, whose `notes` are the page's. Options are those of a link."""
    frame = last_frame(view_named(name).draw(Scene(freeze(scenario), options_from(options))))
    _load_holoviews()
    from .elements import layout_of

    layout = layout_of(frame.charts)
    layout.notes = tuple(frame.notes)
    return layout


def charts_of(thing: Any, labels: dict[str, str] | None = None) -> list[Chart]:
    if isinstance(thing, str | os.PathLike):
        try:
            thing = pd.read_csv(thing)
        except (OSError, ValueError) as problem:
            raise ValueError(f"{thing}: cannot be read as a study's table ({problem}).") from None
    if isinstance(thing, pd.DataFrame):
        return sweep_charts(thing, labels or thing.attrs.get("labels", {}))
    if isinstance(thing, AmplifierFit):
        return amplifier_charts(thing.amplifier, "Fitted", thing)
    if isinstance(thing, ArrayCalibration):
        return array_charts(thing, thing.antennas[0], "magnitude")
    raise ValueError(
        f"plot takes a sweep's or study's table, an amplifier fit or an array calibration, not {shown(thing)}. "
        "For a scenario, use nrcal.view."
    )


def plot(thing: Any) -> Any:
    """A sweep or study table, an amplifier fit or an array calibration: an `Overlay`, or a `Layout` of several."""
    charts = charts_of(thing)
    _load_holoviews()
    from .elements import layout_of, overlay_of

    return overlay_of(charts[0]) if len(charts) == 1 else layout_of(charts)


def dashboard(scenario: Scenario, name: str = "overview", **options: Any) -> Any:
    """A Panel component: sliders bound to `scenario`, and one view's plots, which follow it."""
    freeze(scenario)
    draw, chosen = view_named(name).draw, options_from(options)
    _load_holoviews()
    from .dashboard import Dashboard

    return Dashboard(scenario, draw, chosen)
