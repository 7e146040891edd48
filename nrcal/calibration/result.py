"""What every scheme returns."""

from dataclasses import dataclass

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

    def __post_init__(self) -> None:
        read_only(self.channel_weights)
        read_only(self.coefficients)
