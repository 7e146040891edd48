"""The opening view: the rate of each scheme, theory against Monte Carlo, and SLP."""

import numpy as np

from ...calibration.schemes.table import style_of
from ...errors import Unavailable
from ...rates.calibrating import link_at
from ...rates.formulas.paper import ideal_rate
from ...rates.methods import METHODS, PAPERS_PAIR
from ...style import IDEAL
from ..charts.along import RATE, YOUR_SETTING, Along
from ..charts.chart import Chart, Series, empty_chart
from ..charts.slp import CONVERGENCE, convergence_chart, is_at_peak
from ..diagnosis import distortion_warnings
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_THEORY = {"prop1": "This array (Prop. 1)", "prop3": "An average array (Prop. 3)"}


def _rate_chart(along: Along, scene: Scene) -> Chart:
    formula, simulation = scene.options.methods
    ideal = np.array([ideal_rate(along.at(value)) for value in along.line_points])
    series = [Series(IDEAL, along.line_points, ideal, source="ideal radios")]
    for scheme in scene.options.schemes:
        series += [
            along.line(style_of(scheme), scheme, formula, "rate"),
            along.markers(style_of(scheme), scheme, simulation, "rate"),
        ]
    reading = {
        "refined": "Lines come from the refined formula, and markers from a waveform simulation.",
        "paper": "Lines come from the paper's formula (Prop. 1), and markers from a Monte Carlo simulation.",
    }
    meaning = "The closer a scheme comes to ideal hardware, the more of the lost rate it wins back."
    if along.parameter == "ibo_db":
        meaning = "A larger input back-off (IBO) means larger amplifiers, at the same transmit power."
    caption = f"{meaning} {reading[scene.options.pair]} {YOUR_SETTING}"
    return along.chart("The rate that each calibration wins back", caption, RATE, series, include=[0])


def _theory_chart(along: Along) -> Chart:
    series = [
        along.line(METHODS[method].style.named(label), "uncalibrated", method, "sindr_db")
        for method, label in _THEORY.items()
    ]
    simulation = PAPERS_PAIR.simulation
    series.append(along.markers(METHODS[simulation].style, "uncalibrated", simulation, "sindr_db"))
    caption = (
        "SINDR is a user's signal over interference, noise and distortion. Lines are the paper's Propositions 1 and 3, "
        "and markers simulate its simplified amplifier."
    )
    return along.chart("The paper's formulas against simulation, uncalibrated", caption, "SINDR (dB)", series, least=2)


def _slp_chart(scene: Scene) -> Chart:
    try:
        link = link_at(scene.settings, "polynomial_nrc")
    except Unavailable as refusal:
        return empty_chart(CONVERGENCE, str(refusal))
    record = link.calibration.slp
    assert record is not None
    return convergence_chart(record, at_peak=is_at_peak(link, scene.settings))


def draw(scene: Scene) -> Steps:
    along = Along(scene.settings, scene.options.axis)
    formula, simulation = scene.options.methods
    slp = _slp_chart(scene)
    by_prop1 = ["uncalibrated", *(scene.options.schemes if formula == "prop1" else ())]
    beamformed = distortion_warnings(scene.settings, list(dict.fromkeys(by_prop1)))

    def frame() -> Frame:
        notes = along.notes(scene.options.schemes, scene.options.methods) + beamformed
        notes += along.notes_on_the_paper("uncalibrated")
        return Frame([_rate_chart(along, scene), _theory_chart(along), slp], notes)

    theory = [("uncalibrated", method) for method in _THEORY]
    yield from along.draw_lines([*theory, *((scheme, formula) for scheme in scene.options.schemes)], frame)
    pairs = [("uncalibrated", PAPERS_PAIR.simulation), *((scheme, simulation) for scheme in scene.options.schemes)]
    yield from along.simulate(pairs, frame)


_CONTROLS = ("axis", "pair", "schemes", "power_control")
VIEW = View("Overview", "Overview", draw, Reads(schemes=["polynomial_nrc"]), _CONTROLS, headline=True, pinnable=True)
