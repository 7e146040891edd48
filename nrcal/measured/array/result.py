"""The calibration of a measured array."""

from collections import Counter
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...calibration.predistortion.predistorter import POINTS, Predistorter, gain_curves
from ...calibration.schemes.predistorted import LEAST_SLOPE
from ...calibration.slp import SlpRecord
from ...errors import Unavailable
from ...model.scenario import DEFAULTS, Scenario, freeze
from ...model.settings import Settings
from ...work.steps import completed
from .rates import ArrayRates, FittedArray, band_mean, predict_rates

BEYOND_TOP = 1.001  # times the top level; the margin keeps rounding in a file from counting as extrapolation


@dataclass(frozen=True, eq=False)
class ArrayCalibration:
    """Arrays have one entry for each of the M live antennas. Drives are in the file's unit.

    With `subcarriers`, the arrays are the first one's, while `rates`, `in_words` and the tables cover the whole band.
    """

    antennas: Array  # (M,) their numbers in the file
    dead: tuple[int, ...]  # left out
    coefficients: Array  # (M,) polynomial NRC's, after zero forcing
    channel_weights: Array  # (M,) for the uplink estimate before zero forcing, instead of the coefficients
    uncertainty: Array  # (M,) the weights' relative standard error; NaN where nothing checks them
    operating_drive: Array  # (M,) before the coefficients
    levels: Array  # (N,)
    factors: Array  # (M, N) the measured mismatch; NaN at a level that an antenna did not send
    residual_db: float  # what the fitted curves and reciprocal links leave of the capture; NaN likewise
    antenna_residual_db: Array  # (M,)
    slp: SlpRecord
    notes: tuple[str, ...]
    _fitted: FittedArray = field(repr=False)
    subcarriers: dict[float, "ArrayCalibration"] = field(default_factory=dict, repr=False)
    noise_subcarriers: tuple[float, ...] = ()  # set aside
    names: dict[int, str] = field(default_factory=dict)  # by number, if the file gives names
    unmeasured: tuple[int, ...] = ()  # left out, as they have rows in one direction at most

    def __repr__(self) -> str:
        counts = {"dead": self.dead, "levels": self.levels, "notes": self.notes}
        facts = [f"{name}: {len(things)}" for name, things in counts.items() if len(things)]
        return f"ArrayCalibration({', '.join([self.in_words().removesuffix('.'), *facts])})"

    def curves(self, drives: Any) -> Array:
        """The fitted mismatch of every antenna at D drives, (M, D)."""
        return self._fitted.curves(np.asarray(drives, float).reshape(-1, 1))[0].T

    def rates(self, scenario: Scenario | None = None) -> ArrayRates:
        """The predicted rate without calibration and with each correction, for the scenario's users and SNR."""
        settings = DEFAULTS if scenario is None else freeze(scenario)
        return band_mean(list(completed(rate_steps(self, settings)).values()))

    def table(self) -> pd.DataFrame:
        """A row for each antenna; one that is left out has the coefficient 0. With subcarriers, that for each."""
        if self.subcarriers:
            return self._over_subcarriers(ArrayCalibration.table)
        c, weights = self.coefficients, self.channel_weights
        live = pd.DataFrame({"antenna": self.antennas, "status": "live", "re": c.real, "im": c.imag})
        live = live.assign(
            residual_db=self.antenna_residual_db,
            weight_re=weights.real,
            weight_im=weights.imag,
            uncertainty=self.uncertainty,
        )
        zeros = dict.fromkeys(("re", "im", "weight_re", "weight_im"), 0.0)
        left_out = [
            pd.DataFrame({"antenna": numbers, "status": status, **zeros})
            for status, numbers in (("dead", self.dead), ("unmeasured", self.unmeasured))
            if numbers
        ]
        return self._named(pd.concat([live, *left_out])).sort_values("antenna", ignore_index=True)

    def predistortion_table(self) -> pd.DataFrame:
        """Each live antenna's inverse, which holds if the pilots had a constant modulus.

        A sample of `amplitude` is multiplied by the gain, and one above the last row is clipped to it. The weight is
        for the channel estimate, and replaces the one in `table`.
        """
        if self.subcarriers:
            return self._over_subcarriers(ArrayCalibration.predistortion_table)
        if self.levels.size == 1:
            raise ValueError("Predistortion needs a capture with at least two drive levels.")
        inputs, gains = gain_curves(
            self.levels, np.where(np.isnan(self.factors), self.curves(self.levels), self.factors)
        )
        inverse = Predistorter.inverting(inputs, gains, LEAST_SLOPE)
        gain, weight = inverse.table.T.ravel(), gains[0].repeat(POINTS)
        table = pd.DataFrame(
            {
                "antenna": self.antennas.repeat(POINTS),
                "amplitude": np.outer(inverse.ceiling, np.linspace(0, 1, POINTS)).ravel(),
            }
        )
        table = table.assign(gain_re=gain.real, gain_im=gain.imag, weight_re=weight.real, weight_im=weight.imag)
        return self._named(table.assign(extrapolated=table.amplitude * np.abs(gain) > BEYOND_TOP * self.levels[-1]))

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(name=table.antenna.map(self.names)) if self.names else table

    def _over_subcarriers(self, table: Callable[["ArrayCalibration"], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(
            [table(one).assign(subcarrier=key) for key, one in self.subcarriers.items()], ignore_index=True
        )

    @cached_property
    def _median_uncertainty(self) -> float:
        return float(median(self.uncertainty.tolist()))  # NumPy's would be slow over thousands of subcarriers

    def _band(self) -> dict[str, Any]:
        """An antenna is dead if it is so on most subcarriers. The figures are medians over those that have them."""
        each = list(self.subcarriers.values()) or [self]
        deaths = Counter(number for one in each for number in one.dead)
        dead = sorted(number for number, count in deaths.items() if count > len(each) / 2)
        checked = [(one.residual_db, one._median_uncertainty) for one in each if not np.isnan(one.residual_db)]
        residual_db, uncertainty = np.median(checked, axis=0).tolist() if checked else (None, None)
        return {
            "subcarriers": len(each),
            "noise_subcarriers": self.noise_subcarriers,
            "live": self.antennas.size + len(self.dead) - len(dead),
            "dead": dead,
            "residual_db": residual_db,
            "uncertainty": uncertainty,
        }

    def in_words(self) -> str:
        band = self._band()
        is_wide, quality = band["subcarriers"] > 1, "unchecked"
        if band["residual_db"] is not None:
            quality = f"residual {band['residual_db']:.1f} dB, median uncertainty {100 * band['uncertainty']:.2g}%"
            quality = f"median {quality}" if is_wide else quality
        scope = f" on {band['subcarriers']} subcarriers" if is_wide else ""
        return f"{band['live']} live antennas{scope}, {quality}."

    def summary(self) -> dict[str, Any]:
        def pairs(values: Array) -> Any:
            return np.stack([values.real, values.imag], axis=-1).tolist()

        limiting = self.slp.limiting_antenna
        return {
            **({"band": self._band()} if self.subcarriers else {}),
            "antennas": self.antennas.tolist(),
            **({"names": {str(number): name for number, name in self.names.items()}} if self.names else {}),
            "dead": self.dead,
            **({"unmeasured": self.unmeasured} if self.unmeasured else {}),
            "coefficients": pairs(self.coefficients),
            "channel_weights": pairs(self.channel_weights),
            "uncertainty": [None if np.isnan(error) else error for error in self.uncertainty.tolist()],
            "levels": self.levels.tolist(),
            "curves": pairs(self.curves(self.levels)),
            "residual_db": None if np.isnan(self.residual_db) else self.residual_db,
            "slp": {
                "status": self.slp.status,
                "g0": self.slp.g0,
                "limiting_antenna": None if limiting is None else int(self.antennas[limiting]),
                **{name: getattr(self.slp, name).tolist() for name in ("bound", "min_gain", "step", "change")},
            },
            "notes": self.notes,
            "subcarriers": {f"{key:.10g}": one.summary() for key, one in self.subcarriers.items()},
        }


def rate_steps(result: ArrayCalibration, settings: Settings) -> Generator[float, None, dict[float | None, ArrayRates]]:
    """The rates of each subcarrier that has enough live antennas. The progress is yielded between them."""
    rates: dict[float | None, ArrayRates] = {}
    for done, (key, one) in enumerate(result.subcarriers.items()):
        with suppress(Unavailable):
            rates[key] = predict_rates(one._fitted, settings)
        yield done / len(result.subcarriers)
    return rates or {None: predict_rates(result._fitted, settings)}


def report_of(result: ArrayCalibration, settings: Settings) -> dict[str, Any]:
    """What the JSON exports hold: the rates with all that qualifies them, and the summary."""
    try:
        rates = completed(rate_steps(result, settings))
    except Unavailable:
        rates = {}
    report: dict[str, Any] = {"rates": band_mean(list(rates.values()))._asdict() if rates else None} | result.summary()
    for key, summary in zip(result.subcarriers, report["subcarriers"].values(), strict=True):
        summary["rates"] = rates[key]._asdict() if key in rates else None
    return report
