"""How well each estimator finds the linear mismatch factors, against the Cramér–Rao bound."""

from collections.abc import Generator

import numpy as np

from ...arrays import decibels, power
from ...calibration.training.likelihood import error_bound
from ...calibration.training.simulation import Plan, bursts_of, paths_of, train
from ...model.hardware import radio_of
from ...model.scenario import PARAMETERS
from ...model.settings import Settings
from ...style import BLACK, CYCLE, Style
from .along import YOUR_SETTING, parameter_axis
from .chart import Axis, Chart, Series

TITLE = "How well each estimator finds the mismatch"
_PILOT_SNRS_DB = np.arange(-10, 61, 10)


def estimator_chart(settings: Settings) -> Generator[float, None, Chart]:
    radio, plan = radio_of(settings), Plan.of(settings, rising=False)
    _, energy, gain, _ = bursts_of(radio, plan)
    true = gain[:, 0] / radio.hardware.rx
    bound = error_bound(gain * paths_of(radio.hardware, plan.seed, plan.decay), energy[:, 0]).mean()
    series = [Series(Style("Cramér–Rao bound", BLACK, "dashed"), _PILOT_SNRS_DB, decibels(bound) - _PILOT_SNRS_DB)]
    for style, (estimator, label) in zip(CYCLE, PARAMETERS["estimator"].choices.items(), strict=False):
        errors = []
        for snr_db in _PILOT_SNRS_DB.tolist():
            ratio = train(radio, plan._replace(snr_db=snr_db, estimator=estimator)).factors[:, 0] / true
            # What is left at the best common constant, which no estimator can know.
            errors.append(decibels(1 - abs(ratio.mean()) ** 2 / power(ratio).mean()))
            yield 0.0
        series.append(Series(style.named(label), _PILOT_SNRS_DB, np.array(errors), "markers", source=estimator))
    caption = (
        "Markers show the mean squared error (MSE) for one draw of the pilots; on average, no unbiased estimator "
        f"beats the dashed bound. The estimators differ on “A real array”. {YOUR_SETTING}"
    )
    y = Axis.around("MSE (dB)", [one.y for one in series])
    return Chart(TITLE, caption, parameter_axis("pilot_snr_db", -10, 60), y, series, current=settings.pilot_snr_db)
