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

from .calibration.result import Calibration
from .calibration.schemes.scheme import Scheme
from .evaluation.evaluate import evaluate, rate_split
from .evaluation.pattern import pattern
from .evaluation.result import Result
from .evaluation.sweep import sweep
from .measured.amplifier.fit import fit_amplifier
from .measured.array.calibration import calibrate
from .model.hardware import Hardware
from .model.own_amplifier import amplifier_from
from .model.scenario import Scenario
from .model.scenario_file import load_scenario, save_scenario
from .plots.public import dashboard, plot, view
from .version import __version__

__all__ = [
    "Calibration",
    "Hardware",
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
