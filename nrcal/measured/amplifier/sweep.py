"""The rows of a power sweep, with a record of those that were left out."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import listed

KEPT_ANYWAY = "suspect, but kept because repairs are off"
_DB_PER_RADIAN = 20 / np.log(10)
_FEW_ROWS = 200
_RESOLUTIONS_DB = (1, 0.5, 0.25, 0.1, 0)  # of meters; a finer one does not matter


class Row(NamedTuple):
    number: int  # in the file
    input: float  # dBm, or NaN where nothing was read
    output: float


def misses(x: Array, gain: Array) -> Array:
    """How far each row lies from the line through its two nearest neighbours."""
    left, right = np.r_[1, np.arange(x.size - 2), x.size - 3], np.r_[2, np.arange(2, x.size), x.size - 2]
    part = np.divide(x - x[left], x[right] - x[left], out=np.full(x.size, 0.5), where=x[right] > x[left])
    return np.abs(gain - gain[left] - part * (gain[right] - gain[left]))


class Sweep(NamedTuple):
    rows: Array  # in the file
    input: Array  # dBm
    output: Array  # dBm
    phase: Array  # degrees
    notes: tuple[str, ...]
    left_out: tuple[Row, ...] = ()

    def kept(self, keep: Array) -> "Sweep":
        return self._replace(
            rows=self.rows[keep], input=self.input[keep], output=self.output[keep], phase=self.phase[keep]
        )

    def rising(self) -> "Sweep":
        return self.kept(np.argsort(self.input, kind="stable"))

    def thinned(self) -> "Sweep":
        """So few rows of a rising sweep that their outputs seldom coincide by chance. Its ends stay."""
        return self.kept(np.unique(np.linspace(0, self.rows.size - 1, _FEW_ROWS).round().astype(int)))

    def noting(self, *notes: str) -> "Sweep":
        return self._replace(notes=(*self.notes, *notes))

    def named(self, chosen: Array) -> str:
        """The start of a sentence about those rows."""
        rows = np.sort(self.rows[chosen])
        if 2 < rows.size == np.ptp(rows) + 1:
            return f"Rows {rows[0]} to {rows[-1]} are"
        return f"Row {rows[0]} is" if rows.size == 1 else f"Rows {listed(rows, 12)} are"

    def without(self, bad: Array, why: str, fate: str = "left out") -> "Sweep":
        if not bad.any():
            return self
        gone = map(Row, self.rows[bad].tolist(), self.input[bad].tolist(), self.output[bad].tolist())
        return self.kept(~bad)._replace(left_out=(*self.left_out, *gone)).noting(f"{self.named(bad)} {fate}: {why}.")

    @property
    def log_gain(self) -> Array:
        """The gain in dB, with the phase on the same scale as its imaginary part."""
        turn = np.exp(1j * np.radians(self.phase))
        return self.output - self.input + 1j * _DB_PER_RADIAN * np.angle(turn * turn.sum().conj())

    @property
    def signals(self) -> tuple[Array, Array]:
        """The input and the output as complex amplitudes."""
        return 10 ** (self.input / 20) + 0j, 10 ** (self.output / 20) * np.exp(1j * np.radians(self.phase))

    @property
    def noise_db(self) -> float:
        """A reading's standard deviation, which in Gaussian noise is 1.2 times the median miss."""
        return 1.2 * float(np.median(misses(self.input, self.output)))

    @property
    def resolution_db(self) -> float:
        return next(one for one in _RESOLUTIONS_DB if not one or np.allclose(np.sin(np.pi * self.output / one), 0))

    def originals(self) -> Array:
        """For each row, the number of the first row that has exactly its readings."""
        readings = np.c_[self.input, self.output, self.phase]
        _, first, group = np.unique(readings, axis=0, return_index=True, return_inverse=True)
        return self.rows[first][group.ravel()]

    def distinct(self) -> "Sweep":
        """Without the exact copies of a row, which would seem to confirm it."""
        return self.kept(self.originals() == self.rows)

    def with_copies(self, repaired: "Sweep", fate: str) -> "Sweep":
        """A repair of `distinct()`, in which each copy shares the fate of its original."""
        originals, order = self.originals(), np.argsort(repaired.rows)
        is_good = np.isin(originals, repaired.rows)
        noted = self._replace(notes=repaired.notes, left_out=repaired.left_out).without(
            ~is_good & (originals != self.rows), "the readings are those of a faulty row", fate
        )
        places = order[np.searchsorted(repaired.rows, originals[is_good], sorter=order)]
        return repaired.kept(places)._replace(rows=self.rows[is_good], notes=noted.notes, left_out=noted.left_out)

    def repeats(self) -> Array:
        """Of a rising sweep, the rows that share their exact output with a row at a clearly different input."""
        _, first, group = np.unique(self.output, return_index=True, return_inverse=True)
        last = self.output.size - 1 - np.unique(self.output[::-1], return_index=True)[1]
        return (self.input[last] - self.input[first])[group] > 2 * self.resolution_db
