"""Inside polynomial NRC: from the pilots to the levelled array."""

import numpy as np

from ...calibration.schemes.table import style_of
from ...calibration.slp import SlpRecord
from ...calibration.training.simulation import Plan, train
from ...rates.calibrating import link_at
from ...rates.link import Link
from ...style import BLACK, RED, Style
from ..charts.chart import Axis, Chart, Series, empty_chart
from ..charts.curves import FITTED, PILOTS, TRUE, curve_chart
from ..charts.estimators import TITLE, estimator_chart
from ..charts.slp import BOUND, binding_limit, steps_chart
from ..frame import Frame, Steps
from ..scene import Scene

_ANTENNAS = style_of("polynomial_nrc").named("Antennas")


def _antenna_chart(scene: Scene, link: Link, antenna: int) -> Chart:
    pilots, fitted = train(link.radio, Plan.of(scene.settings, rising=True)), link.calibration.curves
    assert fitted is not None
    drives = np.linspace(0, fitted.peak, 49)
    # Training leaves one constant open for the whole array. The best one puts the truth on its scale.
    true_at_levels = link.radio.mismatch(pilots.levels[:, None])[0].T
    scale = np.vdot(true_at_levels, pilots.factors) / np.vdot(true_at_levels, true_at_levels)
    curves = [
        Series(TRUE, drives, scale * link.radio.mismatch(drives[:, None])[0][:, antenna]),
        Series(FITTED, drives, fitted(drives[:, None])[0][:, antenna]),
        Series(PILOTS, pilots.levels, pilots.factors[antenna], "markers"),
    ]
    caption = f"Order {fitted.order}, scaled so the array averages 1 at the lowest level. Upright: its drive."
    chart = curve_chart(antenna + 1, scene.options.part, caption, "Drive (× nominal)", curves)
    return chart.marked_at(float(link.drive[antenna]))


def _gains_chart(record: SlpRecord, iteration: int) -> Chart:
    gains = record.gains[iteration - 1]
    numbers = np.arange(1, gains.size + 1)
    series = [
        Series(BOUND, [1, gains.size], [record.bound[iteration - 1]] * 2),
        Series(_ANTENNAS, numbers, gains, "dots", size=5),
    ]
    return Chart(
        f"Every antenna's gain after iteration {iteration} of {record.step.size}",
        f"Move the iteration slider to see them level out. Spread now: {np.ptp(gains) / gains.mean():.1%}.",
        Axis.spanning("Antenna m", 1, gains.size, whole=True),
        Axis.around("Gain φₘ (linear)", [record.gains, record.bound]),
        series,
    )


def _limits_chart(link: Link, record: SlpRecord, peak: float) -> Chart:
    numbers = np.arange(1, link.drive.size + 1)
    series = [
        Series(Style("Peak limit", BLACK, "dashed"), [1, numbers[-1]], [peak, peak]),
        Series(_ANTENNAS, numbers, link.drive, "dots", size=5),
    ]
    caption = f"The array spends {(link.drive**2).mean():.0%} of its total power."
    if (index := record.limiting_antenna) is not None:
        series.append(Series(Style("Limiting antenna", RED), [index + 1], [link.drive[index]], "dots", size=10))
        if link.drive[index] < 0.99 * peak:
            caption += " That antenna's fitted output peaks below the limit."
    x = Axis.spanning("Antenna m", 1, numbers[-1], whole=True)
    y = Axis.around("Final drive (× nominal)", [link.drive], include=[0, peak])
    return Chart(f"Limits: {binding_limit(record)}", caption, x, y, series)


def draw(scene: Scene) -> Steps:
    link = link_at(scene.settings, "polynomial_nrc")
    record = link.calibration.slp
    assert record is not None
    limits = {"antenna": scene.settings.antennas, "iteration": record.step.size}
    antenna, iteration = (min(getattr(scene.options, name), most) for name, most in limits.items())
    charts = [
        _antenna_chart(scene, link, antenna - 1),
        _gains_chart(record, iteration),
        _limits_chart(link, record, scene.settings.peak_drive),
    ]
    notes = list(link.calibration.notes)
    if scene.settings.power_control != "published":
        notes.append("These plots show polynomial NRC at the published power, before any back-off.")
    if scene.options.detail == "steps":
        yield Frame([*charts, steps_chart(record, iteration)], notes, limits=limits)
        return
    yield Frame([*charts, empty_chart(TITLE, "Simulating…")], notes, limits=limits)
    yield Frame([*charts, (yield from estimator_chart(scene.settings))], notes, limits=limits)
