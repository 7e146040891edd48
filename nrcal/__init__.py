"""Nonlinear reciprocity mismatch and its calibration in TDD massive MIMO.

The names in `__all__` are the public interface; every module behind them is private.
"""

from .evaluation.evaluate import evaluate, rate_split
from .evaluation.sweep import sweep
from .measured.amplifier_fit import fit_amplifier
from .measured.array_calibration import calibrate
from .model.hardware import Hardware
from .model.scenario import Scenario
from .model.scenario_file import load_scenario, save_scenario
from .version import __version__

__all__ = [
    "Hardware",
    "Scenario",
    "__version__",
    "calibrate",
    "evaluate",
    "fit_amplifier",
    "load_scenario",
    "rate_split",
    "save_scenario",
    "sweep",
]
