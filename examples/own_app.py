"""The dashboard with a plot of your own beneath it. Run it with `panel serve examples/own_app.py`."""

from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

import nrcal

hv.extension("bokeh")
scenario = nrcal.Scenario(antennas=128, users=8, trials=40)


def fairness(**settings: Any) -> Any:
    """Each user's own rate, from the worst served to the best."""
    curves = []
    for scheme in ("uncalibrated", "linear_rc", "joint_nrc"):
        try:
            rates = np.sort(np.log2(1 + nrcal.evaluate(scenario, scheme).sindr))
        except ValueError as reason:
            return pn.pane.Alert(str(reason), alert_type="warning")
        curves.append(hv.Curve(enumerate(rates, 1), "User", ("rate", "Rate (bit/s/Hz)"), label=scheme))
    return hv.Overlay(curves).opts(title="Who gets the rate", width=700, legend_position="right")


own_plot = pn.bind(fairness, **scenario.param.objects())
pn.Column(nrcal.dashboard(scenario), own_plot, sizing_mode="stretch_width").servable(title="My nrcal app")
