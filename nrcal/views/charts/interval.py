"""The rate against the time between two calibrations."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...calibration.schemes.table import style_of
from ...evaluation.result import Result
from ...model.scenario import EXAMPLE_TIMING, changed
from ..scene import Scene
from .along import YOUR_SETTING, Along
from .chart import Chart, Label, Series
from .measures import MEASURES

_EXAMPLE = (
    "Your setting does not count the pilots' time, so this plot takes {pilot_us} µs a pilot and a "
    "drift of {drift_rate}° in one second."
).format(**EXAMPLE_TIMING)
_ABOVE = 0.09  # of the axis, for the label over the highest dot


def _in_words(best: Result, is_last: bool) -> str:
    interval_s, share = best._settings.interval_s, 100 * best.training_share
    return f"every {interval_s:g} s{' or more' if is_last else ''}, {share:.2g}% training"


def interval_chart(scene: Scene) -> Generator[float, None, Chart]:
    settings, schemes, formula = scene.settings, scene.options.schemes, scene.options.methods[0]
    is_timed, measure = bool(settings.pilot_us or settings.drift_rate), MEASURES[scene.options.measure]
    along = Along(settings if is_timed else changed(settings, **EXAMPLE_TIMING, interval_s=1), "interval_s")
    yield from along.compute(along.line_points, [(scheme, formula) for scheme in schemes])
    series, found = [], []
    for scheme in schemes:
        series.append(line := along.line(style_of(scheme), scheme, formula, measure.of))
        best = along.outcome(scheme, formula, line.x[int(np.nan_to_num(line.y).argmax())])
        if isinstance(best, Result) and best.training_symbols:
            interval_s, rate = best._settings.interval_s, measure.of(best)
            series.append(Series(line.style, [interval_s], [rate], "dots", source="best interval", size=9))
            found.append((rate, interval_s, best.label, _in_words(best, interval_s == line.x[-1])))
    alike = {words: [label for *_, label, text in found if text == words] for *_, words in found}
    caption = "A short interval takes time from the data, and a long one lets the phases drift. "
    caption += "".join(f"Best for {', '.join(labels)}: {words}. " for words, labels in alike.items())
    caption += YOUR_SETTING if is_timed else _EXAMPLE
    title = "How often to calibrate" if is_timed else "How often to calibrate, with example timing"
    chart = along.chart(title, caption, measure.axis, series, include=[0, *(1.2 * rate for rate, *_ in found)])
    if chart.message or not found:
        return chart
    rate, interval_s, _, words = max(found)
    label = Label(float(np.clip(interval_s, 1, 100)), rate + _ABOVE * (chart.y.high - chart.y.low), words)
    return replace(chart, labels=[label], current=chart.current if is_timed else None)
