"""What every scheme returns."""

from dataclasses import dataclass, replace

from ..arrays import Array, read_only
from .fit import FittedCurves
from .slp import SlpRecord


@dataclass(frozen=True, eq=False)
class Calibration:
    channel_weights: Array  # (M,) on the uplink estimate, before zero forcing
    coefficients: Array  # (M,) c_m, after zero forcing normalised to power ρ
    curves: FittedCurves | None = None
    slp: SlpRecord | None = None
    notes: tuple[str, ...] = ()
    back_off_db: float = 0.0  # by which the coefficients turn the power down on purpose

    def __post_init__(self) -> None:
        read_only(self.channel_weights)
        read_only(self.coefficients)

    def turned_down(self, back_off_db: float) -> "Calibration":
        """From the units of a nominal drive that is so much lower, to those of the full one."""
        scale = 10 ** (-back_off_db / 20)
        curves = self.curves and replace(self.curves, peak=self.curves.peak * scale)
        return replace(
            self, coefficients=self.coefficients * scale, curves=curves, back_off_db=self.back_off_db + back_off_db
        )
