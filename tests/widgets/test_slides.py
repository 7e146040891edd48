import io
from dataclasses import replace
from urllib.parse import parse_qsl

import holoviews as hv
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from nrcal.plots import export
from nrcal.style import AREA_ALPHA, BLUE, tint
from nrcal.views.frame import Frame
from widgets.lessons.opening import state_of_link
from widgets.session.compose import frames
from widgets.session.session import Shown
from widgets.transfer.exports import chart_download


def first_charts(state):
    return next(step for step in frames(state) if isinstance(step, Frame)).charts


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_a_beam_is_filled_in_its_own_colour_whichever_backend_is_current(monkeypatch, backend):
    monkeypatch.setattr(hv.Store, "current_backend", backend)
    chart = first_charts(state_of_link([("view", "beams")])[0])[0]
    beam_alone = [one for one in chart.series if one.kind == "area" and one.style.color == BLUE]
    image = imread(io.BytesIO(export.slide(replace(chart, series=beam_alone), "")))[..., :3]
    assert (np.abs(image - to_rgb(tint(BLUE, AREA_ALPHA))).max(axis=2) < 0.01).mean() > 0.02


def test_a_slide_names_the_pinned_setting_just_where_it_has_faint_curves(monkeypatch):
    monkeypatch.setattr(export, "slide", lambda chart, settings: settings.replace("\N{NO-BREAK SPACE}", " "))
    plain = state_of_link(parse_qsl("antennas=16&users=2&ibo_db=8&schemes=linear_rc"))[0]
    pinned = plain._replace(pinned=plain.settings._replace(ibo_db=2, precoder="mr"))
    now, before = chart_download(first_charts(pinned)[0], "slide", Shown(pinned, (), True)).data.splitlines()
    assert "Input back-off 8 dB" in now
    assert before == "Faint curves: Input back-off 2 dB · Precoder “Maximum ratio”"
    assert "Faint" not in chart_download(first_charts(plain)[0], "slide", Shown(pinned, (), True)).data
