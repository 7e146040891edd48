"""A precoder of your own: Z3RO, which cancels the third-order distortion at a single user in line of sight.

Rottenberg et al. measure it in arXiv:2202.00286. Run this with `python examples/z3ro.py`.
"""

import numpy as np

import nrcal


def z3ro(estimates: np.ndarray) -> np.ndarray:
    """Maximum ratio, with the first antenna turned round and driven so hard that its distortion cancels the rest."""
    beams = estimates.conj().swapaxes(-1, -2)
    beams[..., 0, :] *= -np.cbrt(estimates.shape[-1] - 1)
    return beams


def against_maximum_ratio(ibo_db: float) -> tuple[float, float]:
    """The change of the user's signal and of its distortion, in dB."""
    scenario = nrcal.Scenario(antennas=64, delta2=0, theta_deg=0, ibo_db=ibo_db, precoder="mr")
    usual, own = (nrcal.pattern(scenario, directions=[20], angles=[20], precoder=one) for one in (None, z3ro))
    return 10 * np.log10(own.streams[0, 0] / usual.streams[0, 0]), 10 * np.log10(
        own.distortion[0] / usual.distortion[0]
    )


if __name__ == "__main__":
    print("Z3RO changes the signal by {:+.2f} dB, and the distortion by {:+.1f} dB.".format(*against_maximum_ratio(10)))
