"""What each scheme radiates into the neighbouring channels."""

import numpy as np

from ...arrays import decibels
from ...calibration.schemes.table import style_of
from ...evaluation.result import Result
from ...model.band import band_of
from ...rates.costs import spectrum_db
from ...rates.spectrum import NEIGHBOUR
from ...style import BLACK, ORANGE, RED, SKY, Style, tint
from ..charts.along import YOUR_SETTING, Along
from ..charts.chart import Axis, Chart, Label, Region, Series, empty_chart
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_TITLE = "The radiated spectrum"
_FAR_MEMORY = " Far from the carrier, the lines miss part of the leakage that amplifier memory adds."
_REACH = NEIGHBOUR + 0.6  # in bandwidths, to just beyond the neighbouring channels
_EDGES = np.array([-0.501, -0.5, 0.5, 0.501])
_FREQUENCIES = np.sort(np.concatenate([np.linspace(-_REACH, _REACH, 70), _EDGES]))
_BINS_AT_ONCE = 16  # of the simulation's spectrum, for each marker; the band's edges then fall between two markers
_FLOOR_DB, _TOP_DB = -80, 10
_DISTORTION, _MEAN = Style("Distortion alone", RED, "dotted"), Style("Mean leakage", ORANGE)
_CHANNELS = {"Lower neighbour": -NEIGHBOUR, "Own channel": 0, "Upper neighbour": NEIGHBOUR}


def _simulated(result: Result) -> Series:
    spectrum = result._powers.spectrum
    assert spectrum is not None
    frequencies, density = (values.reshape(-1, _BINS_AT_ONCE).mean(axis=1) for values in spectrum)
    return Series(style_of(result._link.scheme), frequencies, decibels(density), "markers", source="waveform")


def _across_neighbours(style: Style, level_db: float) -> Series:
    edges = [-NEIGHBOUR - 0.5, -NEIGHBOUR + 0.5, 0, NEIGHBOUR - 0.5, NEIGHBOUR + 0.5]
    return Series(style, edges, level_db * np.array([1, 1, np.nan, 1, 1]))


def _details(result: Result) -> list[Series]:
    own = _FREQUENCIES[np.abs(_FREQUENCIES) <= 0.5]
    distortion = Series(_DISTORTION, own, spectrum_db(result._link, own, with_signal=False), source="refined")
    return [distortion, _across_neighbours(_MEAN, -result.aclr_db)._replace(source="refined")]


def _spectrum_chart(along: Along, scene: Scene, limit: Style) -> Chart:
    series = []
    for scheme in scene.options.schemes:
        if not isinstance(result := along.outcome(scheme, "refined"), Result):
            continue
        series.append(Series(style_of(scheme), _FREQUENCIES, spectrum_db(result._link, _FREQUENCIES), source="refined"))
        if isinstance(simulated := along.outcome(scheme, "waveform"), Result):
            series.append(_simulated(simulated))
        if len(scene.options.schemes) == 1:  # with more, these would hide the curves
            series += _details(result)
    if not series:
        return empty_chart(_TITLE, str(result))
    series.append(_across_neighbours(limit, -scene.settings.min_aclr_db))
    floor = min(_FLOOR_DB, -scene.settings.min_aclr_db - 15)
    return Chart(
        _TITLE,
        "Distortion spills out of the signal's own channel. A scheme meets the limit if its power in each neighbour "
        "is, on average, below the dashed line." + (_FAR_MEMORY if scene.settings.memory else ""),
        Axis("Frequency from the carrier (bandwidths)", -_REACH, _REACH),
        Axis("Relative power density (dB)", floor, _TOP_DB),
        series,
        regions=[
            Region(centre - 0.5, centre + 0.5, floor, _TOP_DB, tint(ORANGE if centre else SKY, 0.1), name)
            for name, centre in _CHANNELS.items()
        ],
        labels=[Label(centre, _TOP_DB / 2, name) for name, centre in _CHANNELS.items()],
    )


def _aclr_chart(along: Along, scene: Scene, limit: Style, has_markers: bool) -> Chart:
    ends = along.line_points[:: len(along.line_points) - 1]
    if along.parameter == "min_aclr_db":
        limit = limit.named("Limit")
    series = [Series(limit, ends, [along.at(end).min_aclr_db for end in ends])]
    for scheme in scene.options.schemes:
        series.append(along.line(style_of(scheme), scheme, "refined", "aclr_db"))
        if has_markers:
            series.append(along.markers(style_of(scheme), scheme, "waveform", "aclr_db"))
    caption = (
        "The adjacent-channel leakage ratio (ACLR) says how far the leakage lies below the signal, so a scheme above "
        "the dashed line meets the limit. "
    )
    caption += (
        "Lines come from the formula, and markers from the simulation."
        if has_markers
        else "To simulate it too, tick OFDM under “A real array”."
    )
    return along.chart("How far each scheme keeps its leakage down", f"{caption} {YOUR_SETTING}", "ACLR (dB)", series)


def draw(scene: Scene) -> Steps:
    along, schemes = Along(scene.settings, scene.options.leakage_axis), scene.options.schemes
    limit = Style(f"Limit of {scene.settings.min_aclr_db:g} dB", BLACK, "dashed")
    has_markers = band_of(scene.settings) is not None  # only the OFDM simulation has a spectrum

    def frame() -> Frame:
        charts = [_spectrum_chart(along, scene, limit), _aclr_chart(along, scene, limit, has_markers)]
        return Frame(charts, along.notes(schemes, ("refined", "waveform")))

    yield from along.draw_lines([(scheme, "refined") for scheme in schemes], frame)
    if has_markers:
        along.marker_points = [x for x in along.marker_points if band_of(along.at(x)) is not None]
        yield from along.simulate([(scheme, "waveform") for scheme in schemes], frame)


_CONTROLS = ("leakage_axis", "schemes", "power_control")
VIEW = View("Spectrum", "Look closer", draw, Reads(draws_aclr_limit=True), _CONTROLS, headline=True, pinnable=True)
