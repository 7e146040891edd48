"""The opening view: the rate of each scheme, theory against Monte Carlo, and SLP."""

from dataclasses import replace

import numpy as np

from ...calibration.schemes.table import style_of
from ...errors import Unavailable
from ...rates.calibrating import link_at
from ...rates.methods import METHODS, PAPERS_PAIR
from ...style import IDEAL
from ..charts.along import YOUR_SETTING, Along, sindr_db
from ..charts.chart import Chart, Series, empty_chart
from ..charts.many_arrays import IDEAL_HARDWARE, ManyArrays
from ..charts.measures import MEASURES
from ..charts.slp import CONVERGENCE, convergence_chart, is_at_peak
from ..diagnosis import distortion_warnings
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_RATES = "The rate that each calibration wins back"
_FORMULAS = {"refined": "the refined formula", "prop1": "the paper's formula (Prop. 1)"}
_SIMULATIONS = {"waveform": "a waveform simulation", "monte_carlo": "a Monte Carlo simulation"}
_FIRST_ARRAY = "The two small plots and the other notes describe the first array alone."
_ARRAYS_A_FRAME = 4
_THEORY = {"prop1": "This array (Prop. 1)", "prop3": "An average array (Prop. 3)"}


def _rate_chart(along: Along, scene: Scene) -> Chart:
    (formula, simulation), measure = scene.options.methods, MEASURES[scene.options.measure]
    ideal = np.array([measure.of_ideal(along.at(value)) for value in along.line_points])
    series = [Series(IDEAL, along.line_points, ideal, source="ideal radios")]
    for scheme in scene.options.schemes:
        series += [
            along.line(style_of(scheme), scheme, formula, measure.of),
            along.markers(style_of(scheme), scheme, simulation, measure.of, measure.error_of),
        ]
    meaning = "The closer a scheme comes to ideal hardware, the more of the lost rate it wins back."
    if along.parameter == "ibo_db":
        meaning = "A larger input back-off (IBO) means larger amplifiers, at the same transmit power."
    reading = f"Lines come from {_FORMULAS[formula]}, and markers from {_SIMULATIONS[simulation]}."
    return along.chart(_RATES, f"{meaning} {reading} {YOUR_SETTING}", measure.axis, series, include=[0])


def _bands_chart(along: Along, arrays: ManyArrays, scene: Scene) -> Chart:
    options, label = scene.options, MEASURES[scene.options.measure].axis
    styles = {IDEAL_HARDWARE: IDEAL} | {scheme: style_of(scheme) for scheme in options.schemes}
    series = [one for scheme, style in styles.items() for one in arrays.series(style, scheme, options.measure)]
    count = f"{arrays.count} random arrays" if arrays.count == options.arrays else f"{arrays.count} arrays so far"
    caption = (
        f"Lines are means over {count}, by {_FORMULAS[options.methods[0]]}. A band runs from the 10th to the 90th "
        f"percentile, so nine arrays in ten lie above its lower edge. {YOUR_SETTING}"
    )
    chart = along.chart(_RATES, caption, label, series, include=[0])
    rows = [(one.label, *row) for key, one in styles.items() for row in arrays.curve(key, options.measure).tolist()]
    return replace(
        chart, rows=[("series", chart.x.label, f"mean {label}", "10th percentile", "90th percentile"), *rows]
    )


def _theory_chart(along: Along) -> Chart:
    series = [
        along.line(METHODS[method].style.named(label), "uncalibrated", method, sindr_db)
        for method, label in _THEORY.items()
    ]
    series.append(along.sindr_markers("uncalibrated", PAPERS_PAIR.simulation))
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

    schemes, wanted = scene.options.schemes, scene.options.arrays
    arrays = ManyArrays(along, schemes, formula)

    def frame() -> Frame:
        notes = along.notes(schemes, scene.options.methods) + beamformed + along.notes_on_the_paper("uncalibrated")
        if arrays.count < 2:
            return Frame([_rate_chart(along, scene), _theory_chart(along), slp], notes, is_coarse=wanted > 1)
        charts, is_coarse = [_bands_chart(along, arrays, scene), _theory_chart(along), slp], arrays.count < wanted
        return Frame(charts, [_FIRST_ARRAY, *notes], is_coarse=is_coarse, spread=arrays.at_setting())

    theory = [("uncalibrated", method) for method in _THEORY]
    yield from along.draw_lines([*theory, *((scheme, formula) for scheme in schemes)], frame)
    while wanted > 1 and arrays.count < wanted:
        yield from (0.0 for _ in arrays.add_one())
        if arrays.count % _ARRAYS_A_FRAME == 0 or arrays.count == wanted:
            yield frame()
    simulated = [(scheme, simulation) for scheme in schemes if wanted == 1]  # one array's markers would miss the means
    yield from along.simulate([("uncalibrated", PAPERS_PAIR.simulation), *simulated], frame)


_CONTROLS = ("axis", "pair", "schemes", "power_control", "measure", "arrays")
VIEW = View("Overview", "Overview", draw, Reads(schemes=["polynomial_nrc"]), _CONTROLS, headline=True, pinnable=True)
