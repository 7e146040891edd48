"""One parameter varied, as a tidy table."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..calibration.schemes.table import SCHEMES
from ..errors import shown
from ..model.scenario import Scenario, changed, parameter_named
from ..model.settings import nth_draw
from .batch import Batch, Outcome, Request, check_names
from .evaluate import settings_for
from .result import Result

MOST_DRAWS = 10_000


class Summary(NamedTuple):
    """An outcome as a row. A refusal has NaN numbers, and its reason as the note."""

    rate: float = np.nan
    rate_error: float = np.nan
    sindr_db: float = np.nan
    note: str = ""
    back_off_db: float = np.nan
    radiated_db: float = np.nan
    efficiency: float = np.nan
    aclr_db: float = np.nan


COLUMNS = ("scheme", "method", *Summary._fields)
_NUMBERS = [name for name in Summary._fields if name != "note"]


def check_draws(draws: int) -> None:
    if isinstance(draws, bool) or not isinstance(draws, int | np.integer) or not 1 <= draws <= MOST_DRAWS:
        raise ValueError(f"draws must be a whole number from 1 to {MOST_DRAWS}, not {shown(draws)}.")


def mean_and_error(values: Any) -> tuple[Any, Any]:
    """Mean over the first axis, and its standard error."""
    return np.mean(values, axis=0), np.std(values, axis=0, ddof=1) / np.sqrt(len(values))


def summary(outcome: Outcome) -> Summary:
    if not isinstance(outcome, Result):
        return Summary(note=str(outcome))
    return Summary(note=" ".join(outcome.notes), **{name: getattr(outcome, name) for name in _NUMBERS})


def _over_draws(draws: Sequence[Summary]) -> Summary:
    if len(draws) == 1:
        return draws[0]
    means: dict[str, Any] = {name: np.mean([getattr(one, name) for one in draws]) for name in _NUMBERS}
    means["rate_error"] = mean_and_error([one.rate for one in draws])[1]
    index, note = next(((index, one.note) for index, one in enumerate(draws) if one.note), (0, ""))
    shared = all(one.note == note for one in draws)
    return Summary(note=note if shared else f"Draw {index}: {note}", **means)


def sweep(
    scenario: Scenario,
    parameter: str,
    values: Iterable[Any],
    schemes: Sequence[str] | None = None,
    methods: Sequence[str] = ("refined",),
    draws: int = 1,
    *,
    trials: int | None = None,
) -> pd.DataFrame:
    """A row for each value, scheme (all by default) and method, averaged over `draws` hardware draws.

    `rate_error` is the standard error over the hardware draws, or over the fading if there is one draw.
    A row with no result has NaN numbers and the reason in `note`.
    """
    schemes = tuple(SCHEMES) if schemes is None else _as_list(schemes)
    methods = _as_list(methods)
    check_names(schemes, methods)
    check_draws(draws)
    base, swept = settings_for(scenario, trials), parameter_named(parameter)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"values must be a list of values of {parameter}, not {shown(values)}.")
    cells = list(product([swept.checked(value) for value in values], schemes, methods))
    by_draw = []
    for draw in range(draws):
        requests = [
            Request(nth_draw(changed(base, **{parameter: value}), draw), scheme, method)
            for value, scheme, method in cells
        ]
        outcomes = Batch(requests).finish()
        by_draw.append([summary(outcomes[request]) for request in requests])
    rows = [(*cell, *_over_draws(found)) for cell, found in zip(cells, zip(*by_draw, strict=True), strict=True)]
    return pd.DataFrame(rows, columns=[parameter, *COLUMNS])


def _as_list(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
