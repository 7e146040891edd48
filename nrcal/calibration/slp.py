"""Algorithm 1 of the paper: sequential linear programming for the amplitudes |c_m|.

Maximise g0 subject to g0 ≤ φ_m(|c_m|), Σ|c_m|²σ_m² ≤ ρ and |c_m| ≤ c_max,m.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, read_only

Response = Callable[[Array], tuple[Array, Array]]  # |c| → φ and dφ/d|c|, each (M,)

MOST_ITERATIONS = 100
TOLERANCE = 1e-8  # on the mean |Δc| that the subproblem asks for, relative to the mean |c|
STEP_SHRINK = 0.5  # ϱ
SMALLEST_STEP = 1e-9


@dataclass(frozen=True, eq=False)
class SlpRecord:
    """One row for each of the L iterations."""

    bound: Array  # (L,) g0 of the linearised subproblem
    gains: Array  # (L, M) φ_m after the step
    amplitudes: Array  # (L, M) |c_m| after the step
    step: Array  # (L,) from the line search
    status: str  # "converged", "stalled" or "iteration_limit"
    limiting_antenna: int | None  # the antenna at its ceiling, or None where total power binds

    @property
    def min_gain(self) -> Array:
        """min φ_m, (L,)."""
        return self.gains.min(axis=1)

    @property
    def change(self) -> Array:
        """Mean |Δc|, (L,)."""
        return np.abs(np.diff(self.amplitudes, axis=0, prepend=0)).mean(axis=1)

    @property
    def g0(self) -> float:
        """The gain that every antenna reaches."""
        return float(self.gains[-1].min())

    def __repr__(self) -> str:
        return f"<SlpRecord: {self.status} after {len(self.step)} iterations, g0={self.g0:.4g}>"


class _Subproblem(NamedTuple):
    gains: Array
    bound: float
    target: Array  # c̄
    limiting_antenna: int | None


class _Iteration(NamedTuple):
    bound: float
    gains: Array
    amplitudes: Array
    step: float


def _linearise(response: Response, amplitudes: Array, drive: Array, ceiling: Array) -> _Subproblem | None:
    """The solution of P3 on the tangents at `amplitudes`; None where it would need a negative |c_m|."""
    gains, slopes = response(amplitudes)
    if slopes.min() <= 0:
        return None
    intercepts = gains - slopes * amplitudes  # χ_m
    # Σ weights·(g0 − χ)² = M, written about the weighted mean of χ so that nothing cancels.
    weights = (drive / slopes) ** 2
    centre = weights @ intercepts / weights.sum()
    room = drive.size - weights @ (intercepts - centre) ** 2
    if room <= 0:
        return None
    by_power = centre + np.sqrt(room / weights.sum())
    at_ceiling = intercepts + slopes * ceiling
    weakest = int(at_ceiling.argmin())
    bound = min(by_power, at_ceiling[weakest])
    if bound <= intercepts.max():
        return None
    target = np.minimum((bound - intercepts) / slopes, ceiling)
    return _Subproblem(gains, bound, target, weakest if bound < by_power else None)


def solve(response: Response, drive: Array, ceiling: Array) -> SlpRecord:
    """Run from |c| = 0. `drive` is σ_m/σ_x and `ceiling` is c_max, both (M,)."""
    amplitudes = np.zeros(drive.size)
    current = _linearise(response, amplitudes, drive, ceiling)
    if current is None:
        raise ValueError("SLP needs every mismatch curve to be nonzero at zero drive.")
    rows = []
    status = "iteration_limit"
    for _ in range(MOST_ITERATIONS):
        direction = current.target - amplitudes
        if np.abs(direction).mean() < TOLERANCE * amplitudes.mean():
            status = "converged"
            break
        step = 1.0
        while step >= SMALLEST_STEP:
            trial = _linearise(response, amplitudes + step * direction, drive, ceiling)
            # The slack is rounding: at a binding ceiling the weakest gain no longer moves.
            if trial is not None and trial.gains.min() >= current.gains.min() * (1 - 1e-14):
                break
            step *= STEP_SHRINK
        else:
            rows.append(_Iteration(current.bound, current.gains, amplitudes, 0.0))
            status = "stalled"
            break
        amplitudes = amplitudes + step * direction
        rows.append(_Iteration(current.bound, trial.gains, amplitudes, step))
        current = trial
    columns = {name: read_only(np.array([getattr(row, name) for row in rows])) for name in _Iteration._fields}
    return SlpRecord(**columns, status=status, limiting_antenna=current.limiting_antenna)
