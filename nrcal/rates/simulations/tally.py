"""Statistics over the fading draws, kept so that a jackknife can give their standard error."""

from typing import Any, Generic, TypeVar

import numpy as np

from ...arrays import Array
from ..link import Link
from ..powers import Powers

GROUPS = 50  # of draws, each left out in turn

Record = TypeVar("Record", bound=tuple[Any, ...])


class Tally(Generic[Record]):
    """Sums each field of a named tuple by group of draws, so that memory does not grow with the trials."""

    def __init__(self, draws: int) -> None:
        self._counts = np.zeros(min(GROUPS, draws))
        self._sums: Any = None  # the record, with a group on the first axis of each field

    def add(self, record: Record) -> None:
        """Each field has a draw on its first axis. There may be no more draws than groups."""
        if self._sums is None:
            empty = (np.zeros((self._counts.size, *one.shape[1:]), np.result_type(one, float)) for one in record)
            self._sums = type(record)(*empty)
        groups = (int(self._counts.sum()) + np.arange(len(record[0]))) % self._counts.size
        for sums, values in zip(self._sums, record, strict=True):
            sums[groups] += values
        self._counts[groups] += 1

    def means(self) -> Record:
        """Each field is (1 + G, ...): the mean over all draws first, and then with each group left out."""
        return type(self._sums)(*map(self._means_of, self._sums))

    def _means_of(self, sums: Array) -> Array:
        total, count = sums.sum(axis=0), self._counts.sum()
        left_out = (total - sums) / (count - self._counts).reshape(-1, *[1] * total.ndim)
        return np.concatenate([total[None] / count, left_out])


def simulated_powers(link: Link, *, signal: Array, own: Array, others: Array, distortion: Array) -> Powers:
    """From terms of shape (1 + G, K) on the unit channel to powers at the users."""
    terms = link.reach * np.stack([signal, own, others, distortion])
    return Powers(terms[0, 0], terms[1, 0], terms[2, 0], terms[3, 0], terms[:, 1:])


def shared_out(total: Array, *causes: Array) -> list[Array]:
    """A measured power, divided in proportion to what each cause would give alone."""
    alone = np.maximum(sum(causes), 1e-300)
    return [total * (cause / alone) for cause in causes]
