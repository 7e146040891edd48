"""What every scheme returns."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, power, read_only
from ..model.hardware import span
from ..model.precoding import Prediction
from .slp import SlpRecord
from .training.fit import FittedCurves


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a scheme does to the downlink. A `Scheme`'s function returns one, and each result holds one.

    Parameters
    ----------
    channel_weights : complex array (M,)
        A factor for each antenna, which multiplies the uplink estimate before the precoder.
    coefficients : complex array (M,)
        A factor for each antenna, which multiplies its signal after the precoder has been scaled to the power ρ.
    predistorter : function, optional
        From samples (M, n) after the coefficients to the amplifiers' inputs (M, n), both in units of the nominal
        drive. It must treat each sample alone, by its amplitude. A result's calibration holds a table of it.
    notes : tuple of str
        Sentences that join the result's notes.
    curves, slp, back_off_db, prediction
        The built-in schemes' records; leave them out. `slp` is that of the paper's Algorithm 1, or None.

    Examples
    --------
    >>> nrcal.Calibration(channel_weights=[1, 1j, 2], coefficients=np.ones(3))
    Calibration(3 antennas, |channel_weights| 1 to 2, |coefficients| 1)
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

    def __repr__(self) -> str:
        facts = [
            f"{self.coefficients.size} antennas",
            f"|channel_weights| {span(self.channel_weights)}",
            f"|coefficients| {span(self.coefficients)}",
            *["with a predistorter"] * (self.predistorter is not None),
            *[f"power cut {self.back_off_db:.3g} dB"] * bool(self.back_off_db),
        ]
        return f"Calibration({', '.join(facts)})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # a pickle unlocks the arrays

    def predistort(self, samples: Array) -> Array:
        """Samples (M, n) after the coefficients, in units of σ_x, as the amplifiers get them."""
        samples = np.asarray(samples)
        if samples.ndim != 2 or len(samples) != self.coefficients.size or not np.isfinite(samples).all():
            raise ValueError(
                f"predistort takes finite samples of the shape ({self.coefficients.size}, n), not {samples.shape}."
            )
        if self.predistorter is None:
            return samples
        if callable(self.predistorter):  # a user's function, before it has been tabulated
            return self.predistorter(samples)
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
