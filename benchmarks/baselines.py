"""The plain ways to do what the library does. The tests use them as independent solvers too."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.special import eval_jacobi

from nrcal.arrays import Array
from nrcal.calibration.measurements import Capture
from nrcal.calibration.slp import Response


def slsqp_g0(response: Response, drive: Array, ceiling: Array) -> float:
    """Problem P2 by SciPy's SLSQP, with exact gradients. The unknowns are |c| and then g0."""
    count = drive.size
    start = np.minimum(0.5, ceiling)
    constraints = [
        {
            "type": "ineq",
            "fun": lambda x: response(x[:-1])[0] - x[-1],
            "jac": lambda x: np.column_stack([np.diag(response(x[:-1])[1]), -np.ones(count)]),
        },
        {
            "type": "ineq",
            "fun": lambda x: 1 - ((x[:-1] * drive) ** 2).mean(),
            "jac": lambda x: np.append(-2 * x[:-1] * drive**2 / count, 0),
        },
    ]
    found = minimize(
        lambda x: -x[-1],
        np.append(start, response(start)[0].min()),
        jac=lambda x: np.append(np.zeros(count), -1),
        bounds=[*((0, most) for most in ceiling), (0, None)],
        constraints=constraints,
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 300},
    )
    return float(found.x[-1])


def prop4_matrix(capture: Capture, order: int) -> Array:
    """Prop. 4 as printed: z[i → m]·μ_m − z[m → i]·μ_i = 0 for each pair and level, in the curves' coefficients."""
    antennas, levels, _ = capture.gains.shape
    basis = eval_jacobi(np.arange(order + 1), 1, 1, 2 * capture.levels[:, None] / capture.levels[-1] - 1)
    pairs = list(combinations(range(antennas), 2))
    matrix = np.zeros((len(pairs), levels, antennas, order + 1), complex)
    for rows, (m, i) in zip(matrix, pairs, strict=True):
        rows[:, m] = capture.gains[i, :, m, None] * basis
        rows[:, i] = -capture.gains[m, :, i, None] * basis
    return matrix.reshape(len(pairs) * levels, -1)


def prop4_least_squares(capture: Capture, order: int) -> Array:
    """With the first coefficient pinned to 1."""
    matrix = prop4_matrix(capture, order)
    return np.append(1, np.linalg.lstsq(matrix[:, 1:], -matrix[:, 0])[0])
