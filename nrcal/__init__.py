"""Nonlinear reciprocity mismatch and its calibration in TDD massive MIMO.

The names in `__all__` are the public interface; every module behind them is private.
"""

from .calibration.result import Calibration
from .calibration.schemes.scheme import Scheme
from .evaluation.evaluate import evaluate, rate_split
from .evaluation.pattern import pattern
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
