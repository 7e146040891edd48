"""What the template needs to write the controls: each one comes from its parameter."""

import math
from functools import cache
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, FileSystemLoader, Template

from nrcal.files.source import SIZE_LIMIT
from nrcal.model.scenario import EXAMPLE_TIMING, MAIN, PARAMETERS, REAL_ARRAY, TIMING
from nrcal.views.options import OPTIONS

from ..display.navigation import VIEWS
from ..state.address import texts_of
from ..state.state import State
from ..text import ASSETS, asset_text
from .glossary import definitions
from .live_plots import embedded_plots
from .scripts import inline, joined_script

_GROUPS = {
    "Link": ("snr_db", "antennas", "users"),
    "Hardware": ("ibo_db", "delta2", "theta_deg"),
    "Training": ("order", "levels", "pilots"),
}
_REAL_ARRAY = (*(name for name in REAL_ARRAY if name not in MAIN), "ofdm")
_OWN_CONTROLS = ("directions", "pilot_stage", "pilot_air")  # the templates write these by hand
_STYLES = ("style.css", "beams.css", "pilots.css", "lesson.css", "recorded.css", "enlarged.css", "lab.css")


@cache
def page_template() -> Template:
    environment = Environment(loader=FileSystemLoader(ASSETS / "templates"))
    environment.filters["log10"] = math.log10
    return environment.get_template("page.html")


@cache
def _fixed_variables() -> dict[str, Any]:
    groups: dict[str, list[str]] = {}
    for name, view in VIEWS.items():
        groups.setdefault(view.group, []).append(name)
    plots_script, plot_elements = embedded_plots()
    return {
        "parameters": PARAMETERS | OPTIONS,
        "kinds": {name: type(parameter).__name__ for name, parameter in (PARAMETERS | OPTIONS).items()},
        "slider_groups": _GROUPS,
        "folded": [name for name in PARAMETERS if name not in (*MAIN, "power_control", *_REAL_ARRAY, *TIMING)],
        "real_array": _REAL_ARRAY,
        "timing": TIMING,
        "example_timing": {name: str(value) for name, value in EXAMPLE_TIMING.items()},
        "beyond_the_mean": ("measure", "arrays"),
        "views": VIEWS,
        "view_groups": groups,
        "option_views": {
            name: [v for v, view in VIEWS.items() if name in view.controls]
            for name in (*OPTIONS, "power_control")
            if name not in _OWN_CONTROLS
        },
        "plots_script": plots_script,
        "plot_elements": plot_elements,
        "bokeh_version": version("bokeh"),
        "definitions": definitions(),
        "quick": MAIN,
        "size_limit": SIZE_LIMIT,
        "page_style": "\n".join(asset_text(f"styles/{name}") for name in _STYLES),
        "page_script": inline(joined_script("served.js")),
    }


def template_variables(state: State) -> dict[str, Any]:
    return _fixed_variables() | {"texts": texts_of(state)}
