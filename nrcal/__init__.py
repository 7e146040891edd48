"""Nonlinear reciprocity mismatch and its calibration in TDD massive MIMO.

The names in `__all__` are the public interface; every module behind them is private.
"""

from .evaluate import evaluate, rate_split
from .hardware import Hardware
from .scenario import Scenario
from .sweep import sweep
from .version import __version__

__all__ = ["Hardware", "Scenario", "__version__", "evaluate", "rate_split", "sweep"]
