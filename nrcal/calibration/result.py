"""What every scheme returns."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, power, read_only
from ..model.precoding import Prediction
from .slp import SlpRecord
from .training.fit import FittedCurves


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a scheme does to the downlink.

    `predistorter` is a function from samples (M, n) after the coefficients, in units of σ_x, to the amplifiers' inputs.
    It must treat each sample alone, by its amplitude.
    """

    channel_weights: Array  # (M,) on the uplink estimate, before zero forcing
    coefficients: Array  # (M,) c_m, after zero forcing normalised to power ρ
    predistorter: Any = None  # a `Predistorter`, once a user's function has been tabulated
    _: KW_ONLY
    notes: tuple[str, ...] = ()
    curves: FittedCurves | None = None
    slp: SlpRecord | None = None
    back_off_db: float = 0.0  # by which the coefficients turn the power down on purpose
    prediction: Prediction | None = None  # from which the scheme chose its power; only its ratios are used

    def __post_init__(self) -> None:
        for name in ("channel_weights", "coefficients"):
            object.__setattr__(self, name, read_only(np.array(getattr(self, name), complex)))
        object.__setattr__(self, "notes", (self.notes,) if isinstance(self.notes, str) else tuple(map(str, self.notes)))

    def predistort(self, samples: Array) -> Array:
        """Samples (M, n) after the coefficients, in units of σ_x, as the amplifiers get them."""
        samples = np.asarray(samples)
        if samples.ndim != 2 or len(samples) != self.coefficients.size or not np.isfinite(samples).all():
            raise ValueError(
                f"predistort takes finite samples of the shape ({self.coefficients.size}, n), not {samples.shape}."
            )
        if self.predistorter is None:
            return samples
        return samples * self.predistorter.gain(power(samples.T).astype(float)).T

    def turned_down(self, back_off_db: float) -> "Calibration":
        """From the units of a nominal drive that is so much lower, to those of the full one."""
        scale = 10 ** (-back_off_db / 20)
        inverse = self.predistorter and replace(self.predistorter, ceiling=self.predistorter.ceiling * scale)
        curves = self.curves and replace(self.curves, peak=self.curves.peak * scale)
        return replace(
            self,
            coefficients=self.coefficients * scale,
            curves=curves,
            predistorter=inverse,
            back_off_db=self.back_off_db + back_off_db,
        )
