"""Nonlinear reciprocity mismatch and its calibration in TDD massive MIMO.

The names in `__all__` are the public interface; every module behind them is private. Describe a link with a
`Scenario`, find its rate with `evaluate` or `sweep`, and draw it with `plot` or `view`. For measurements of your own
hardware, start with `fit_amplifier` or `calibrate`.

Shapes are given for M antennas, K users and N pilot levels. ρ is the total transmit power over the noise, and the
nominal drive σ_x is an amplifier's rms input at an equal share of that power.

>>> import nrcal
>>> scenario = nrcal.Scenario(antennas=64, users=8)
>>> nrcal.evaluate(scenario, "polynomial_nrc").rate > nrcal.evaluate(scenario, "uncalibrated").rate
True
"""

import importlib
import typing

from .calibration.result import Calibration
from .calibration.schemes.scheme import Scheme
from .evaluation.evaluate import evaluate, rate_split
from .evaluation.pattern import pattern
from .evaluation.result import Result
from .evaluation.sweep import sweep
from .files.versions import __version__
from .lab.feedback import Feedback as _Feedback
from .lab.lab import Lab
from .model.hardware import Hardware
from .model.own_amplifier import amplifier_from
from .model.scenario import Scenario
from .model.scenario_file import load_scenario, save_scenario

if typing.TYPE_CHECKING:
    from .measured.amplifier.fit import fit_amplifier
    from .measured.array.calibration import calibrate
    from .plots.public import dashboard, plot, view
else:  # these need SciPy and pandas, so they are loaded at their first use
    _LATE = {"fit_amplifier": ".measured.amplifier.fit", "calibrate": ".measured.array.calibration"}
    _LATE |= dict.fromkeys(("dashboard", "plot", "view"), ".plots.public")

    def __getattr__(name: str) -> typing.Any:
        if name not in _LATE:
            raise AttributeError(f"module 'nrcal' has no attribute {name!r}")
        try:
            return getattr(importlib.import_module(_LATE[name], __name__), name)
        except ModuleNotFoundError as missing:  # help(nrcal) passes over an AttributeError, and no other
            raise AttributeError(f"nrcal.{name} needs {missing.name}, which is not installed.") from missing

    def __dir__() -> list[str]:
        return [*globals(), *_LATE]


_Feedback._draw = lambda chart: importlib.import_module(".plots.export", __name__).figure_html(chart)

__all__ = [
    "Calibration",
    "Hardware",
    "Lab",
    "Result",
    "Scenario",
    "Scheme",
    "__version__",
    "amplifier_from",
    "calibrate",
    "dashboard",
    "evaluate",
    "fit_amplifier",
    "load_scenario",
    "pattern",
    "plot",
    "rate_split",
    "save_scenario",
    "sweep",
    "view",
]
