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
from ..views.pages.own_amplifier import amplifier_charts
from ..views.pages.own_array import array_charts
from ..views.scene import Scene
from ..views.table import view_with_options


def _load_holoviews() -> None:
    """With Bokeh, unless the caller has chosen a backend."""
    import holoviews as hv

    if not hv.Store.loaded_backends():
        hv.extension("bokeh", logo=False)


def view(scenario: Scenario, name: str = "overview", **options: Any) -> Any:
    """One of the page's views, with its simulations finished.

    Parameters
    ----------
    scenario : Scenario
        The link to draw.
    name : str
        "overview", "beams", "pilots", "damage", "calibration", "cost", "spectrum", "accuracy", "map", "figures" or
        "amplifier". "predistortion" is the Calibration view with `inside="predistorted_nrc"`.
    **options
        The view's options as a link names them, such as `axis="ibo_db"` or `schemes=["linear_rc"]`.

    Returns
    -------
    holoviews.Layout
        The plots. Its `notes` are the sentences that the page shows under them.

    Examples
    --------
    >>> layout = nrcal.view(nrcal.Scenario(antennas=16, users=2), "beams", directions=[-20, 30])
    >>> type(layout).__name__
    'Layout'
    """
    found, chosen = view_with_options(name, options)
    frame = last_frame(found.draw(Scene(freeze(scenario), chosen)))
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
    """Plot the rates of a sweep or study, an amplifier's fit, or an array's calibration.

    Parameters
    ----------
    thing
        What `sweep`, `fit_amplifier` or `calibrate` returned, or a study's table or its path. A table is drawn against
        its first varied parameter, with a plot for each combination of the others.

    Returns
    -------
    holoviews.Overlay or holoviews.Layout
        The first for one plot, and the second for several.

    Examples
    --------
    >>> table = nrcal.sweep(nrcal.Scenario(antennas=16, users=2), "snr_db", [0, 10, 20], ["linear_rc"])
    >>> type(nrcal.plot(table)).__name__
    'Overlay'
    """
    charts = charts_of(thing)
    _load_holoviews()
    from .elements import layout_of, overlay_of

    return overlay_of(charts[0]) if len(charts) == 1 else layout_of(charts)


def dashboard(scenario: Scenario, name: str = "overview", **options: Any) -> Any:
    """A Panel component for a notebook or an app: sliders, and one view's plots, which follow them.

    Parameters
    ----------
    scenario : Scenario
        The sliders are bound to it, so they change it, and assigning to it moves them.
    name, **options
        As in `view`.

    Examples
    --------
    >>> scenario = nrcal.Scenario(antennas=16, users=2, trials=20)
    >>> component = nrcal.dashboard(scenario, "beams")
    >>> scenario.ibo_db = 2  # the slider and the plots follow
    """
    freeze(scenario)
    found, chosen = view_with_options(name, options)
    _load_holoviews()
    from .dashboard import Dashboard

    return Dashboard(scenario, found.draw, chosen)
