"""Inside a scheme. For polynomial NRC, that is from the pilots to the levelled array."""

from dataclasses import replace

import numpy as np

from ...calibration.schemes.table import style_of
from ...calibration.slp import SlpRecord
from ...calibration.training.simulation import Plan, train
from ...model.settings import Settings, cut_folded_in
from ...rates.calibrating import link_at
from ...rates.link import Link
from ...style import BLACK, RED, Style
from ..charts.chart import Axis, Chart, Series, empty_chart
from ..charts.curves import FITTED, PILOTS, TRUE, curve_chart
from ..charts.estimators import TITLE, estimator_chart
from ..charts.slp import BOUND, binding_limit, is_at_peak, steps_chart
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View
from . import predistortion

_ANTENNAS = style_of("polynomial_nrc").named("Antennas")


def _antenna_chart(scene: Scene, link: Link, antenna: int) -> Chart:
    pilots, fitted = train(link.radio, Plan.of(scene.settings, rising=True)), link.calibration.curves
    assert fitted is not None
    drives = np.linspace(0, fitted.peak, 49)
    # Training leaves one constant open for the whole array. The best one puts the pilots on the true scale.
    true_at_levels = link.radio.mismatch(pilots.levels[:, None])[0].T
    scale = np.vdot(true_at_levels, pilots.factors) / np.vdot(true_at_levels, true_at_levels)
    curves = [
        Series(TRUE, drives, link.radio.mismatch(drives[:, None])[0][:, antenna]),
        Series(FITTED, drives, fitted(drives[:, None])[0][:, antenna] / scale),
        Series(PILOTS, pilots.levels, pilots.factors[antenna] / scale, "markers"),
    ]
    caption = (
        "The mismatch μₘ is transmit over receive gain, and depends on the drive (rms input). The "
        f"order-{fitted.order} fit should match the true curve at the vertical line, this antenna's drive."
    )
    chart = curve_chart(antenna + 1, scene.options.part, caption, "Drive (× nominal)", curves)
    return replace(chart, current=float(link.drive[antenna]))


def _gains_chart(record: SlpRecord, iteration: int) -> Chart:
    gains = record.gains[iteration - 1]
    numbers = np.arange(1, gains.size + 1)
    series = [
        Series(BOUND, [1, gains.size], [record.bound[iteration - 1]] * 2),
        Series(_ANTENNAS, numbers, gains, "dots", size=5),
    ]
    return Chart(
        f"Every antenna's gain after iteration {iteration} of {record.step.size}",
        "Each dot is one antenna's calibrated gain, and reciprocity needs them all equal. They now span "
        f"{np.ptp(gains) / gains.mean():.1%} of their mean. Each iteration brings them closer.",
        Axis.spanning("Antenna m", 1, gains.size, whole=True),
        Axis.around("Gain φₘ (linear)", [record.gains, record.bound]),
        series,
    )


def _limits_chart(link: Link, record: SlpRecord, settings: Settings) -> Chart:
    numbers, peak = np.arange(1, link.drive.size + 1), settings.peak_drive
    series = [
        Series(Style("Peak limit", BLACK, "dashed"), [1, numbers[-1]], [peak, peak]),
        Series(_ANTENNAS, numbers, link.drive, "dots", size=5),
    ]
    caption = (
        "Each dot is one antenna's rms input; at 1 it gets an equal share of the power. The array uses "
        f"{(link.drive**2).mean():.0%} of its power budget. "
        f"{binding_limit(record, at_peak=is_at_peak(link, settings))}"
    )
    if (index := record.limiting_antenna) is not None:
        series.append(Series(Style("Limiting antenna", RED), [index + 1], [link.drive[index]], "dots", size=10))
    x = Axis.spanning("Antenna m", 1, numbers[-1], whole=True)
    y = Axis.around("Drive (× nominal)", [link.drive], include=[0, 1.1 * peak])
    return Chart("Every antenna's drive with polynomial NRC", caption, x, y, series)


def _polynomial(scene: Scene) -> Steps:
    cut_db, scene = scene.settings.power_cut_db, scene._replace(settings=cut_folded_in(scene.settings))
    link = link_at(scene.settings, "polynomial_nrc")
    record = link.calibration.slp
    assert record is not None
    limits = {"antenna": scene.settings.antennas, "iteration": record.step.size}
    antenna, iteration = (min(getattr(scene.options, name), most) for name, most in limits.items())
    charts = [
        _antenna_chart(scene, link, antenna - 1),
        _gains_chart(record, iteration),
        _limits_chart(link, record, scene.settings),
    ]
    notes = list(link.calibration.notes)
    if scene.settings.power_control != "published":
        notes.append(
            "These plots show polynomial NRC as published, without the power cut that your “Power” setting chooses."
        )
    if cut_db:
        notes.append(
            f"Your power cut lowers the pilots too, so the nominal drive in these plots is {cut_db:g} dB lower."
        )
    if scene.options.detail == "steps":
        yield Frame([*charts, steps_chart(record, iteration)], notes, limits=limits)
        return
    yield Frame([*charts, empty_chart(TITLE, "Simulating…")], notes, limits=limits)
    yield Frame([*charts, (yield from estimator_chart(scene.settings))], notes, limits=limits)


def draw(scene: Scene) -> Steps:
    return _polynomial(scene) if scene.options.inside == "polynomial_nrc" else predistortion.draw(scene)


def reads(scene: Scene) -> Reads:
    return Reads(schemes=[scene.options.inside])


_CONTROLS = ("inside", "antenna", "part", "iteration", "detail")
VIEW = View("Calibration", "Look closer", draw, reads, _CONTROLS, headline=True, pinnable=True)
