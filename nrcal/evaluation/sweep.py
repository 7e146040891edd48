"""Parameters varied over a grid, as a tidy table."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice, product
from typing import Any, NamedTuple

import numpy as np

from ..arrays import DataFrame
from ..calibration.schemes.scheme import Scheme
from ..calibration.schemes.table import SCHEMES, SchemeLike, anew, scheme_of
from ..errors import shown
from ..model.channels import Given
from ..model.hardware import Hardware
from ..model.precoders import PrecoderFunction
from ..model.scenario import Scenario, parameter_named
from ..model.settings import Settings, nth_draw
from .batch import Batch, Outcome, Query, check_names
from .evaluate import given_by, settings_for
from .result import Result
from .unused import OF_RANDOM_HARDWARE, without_effect

MOST_DRAWS = 10_000
MOST_ROWS = 1_000_000
_ROWS_AT_ONCE, _SUMMARIES_AT_ONCE = 1000, 200_000  # the first bounds the links in memory, the second the draws' rows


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
    worst_rate: float = np.nan
    training_share: float = np.nan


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


def _grid(parameter: Any, values: Any, rows_per_point: int) -> dict[str, list[Any]]:
    """The checked values of each parameter."""
    example = 'such as {"ibo_db": [2, 6], "users": [4, 8]}'
    if isinstance(parameter, Mapping) and values is not None:
        raise ValueError("A dict of parameters already holds their values. Pass the schemes by name, as schemes=[…].")
    if not isinstance(parameter, str | Mapping) or not parameter:
        raise ValueError(f"To sweep, give one parameter's name and its values, or a dict {example}.")
    grid = {}
    for name, listed in parameter.items() if isinstance(parameter, Mapping) else [(parameter, values)]:
        parameter_named(name)
        if isinstance(listed, str) or not isinstance(listed, Iterable):
            raise ValueError(f"values must be a list of values of {name}, not {shown(listed)}.")
        grid[name] = list(islice(listed, MOST_ROWS + 1))
    if math.prod(map(len, grid.values())) * rows_per_point > MOST_ROWS:
        raise ValueError(
            f"The sweep would have over {MOST_ROWS:,} rows, one for each point, scheme and method, which is the limit. "
            "Use fewer values, or split it."
        )
    return {name: [parameter_named(name).checked(value) for value in listed] for name, listed in grid.items()}


def _portions(queries: Iterator[Query], draws: int, given: Given) -> Iterator[list[Query]]:
    """A portion holds one set of the channels that are drawn for a user's precoder, as they are large."""
    for _, alike in groupby(queries, lambda query: given.draws_of(query.settings)):
        while some := list(islice(alike, min(_ROWS_AT_ONCE, _SUMMARIES_AT_ONCE // draws))):
            yield some


def _summaries(queries: Iterator[Query], draws: int, given: Given) -> Iterator[Sequence[Summary]]:
    """For each query, its draws."""
    for some in _portions(queries, draws, given):
        by_draw = []
        for draw in range(draws):
            batch = Batch([one._replace(settings=nth_draw(one.settings, draw)) for one in some], given)
            outcomes = batch.finish()
            by_draw.append([summary(outcomes[query]) for query in batch.queries])
        yield from zip(*by_draw, strict=True)


def sweep(
    scenario: Scenario,
    parameter: str | Mapping[str, Iterable[Any]],
    values: Iterable[Any] | None = None,
    schemes: Sequence[SchemeLike] | None = None,
    methods: Sequence[str] = ("refined",),
    draws: int = 1,
    *,
    per_draw: bool = False,
    trials: int | None = None,
    hardware: Hardware | None = None,
    channels: Any = None,
    precoder: PrecoderFunction | None = None,
) -> DataFrame:
    """Evaluate the scenario over a grid of parameter values.

    Parameters
    ----------
    scenario : Scenario
        It gives every parameter that is not swept.
    parameter : str or dict
        A parameter's name, or a dict of several parameters' values, for every combination of them.
    values : list, optional
        The values of that one parameter, in its own unit. Leave it out with a dict.
    schemes : list of str or Scheme, optional
        As `evaluate` lists them. The default is all built-in schemes.
    methods : list of str
        As `evaluate` lists them.
    draws : int
        The number of hardware draws that each row averages over. Their seeds count up from the scenario's.
    per_draw : bool
        Whether each draw gets its own row, with its number from 0 in the column `draw`.
    trials, hardware, channels, precoder
        As in `evaluate`.

    Returns
    -------
    pandas.DataFrame
        A row for each point, scheme and method. The columns are the swept parameters, `scheme`, `method`, `rate` in
        bit/s/Hz, `rate_error`, `sindr_db`, `note`, `back_off_db`, `radiated_db`, `efficiency`, `aclr_db`, `worst_rate`
        and `training_share`. `rate_error` is the standard error over the hardware draws, or over the fading in a row
        of one draw. A row with no result has NaN numbers, and the reason in `note`.

    Examples
    --------
    >>> table = nrcal.sweep(nrcal.Scenario(antennas=32, users=4), "ibo_db", [2, 6], ["uncalibrated", "linear_rc"])
    >>> table.pivot(index="ibo_db", columns="scheme", values="rate").shape
    (2, 2)
    """
    chosen, methods = anew(SCHEMES if schemes is None else _as_list(schemes)), _as_list(methods)
    check_names(chosen, methods)
    check_draws(draws)
    rows_per_point = len(chosen) * len(methods) * (draws if per_draw else 1)
    base, grid = settings_for(scenario, trials), _grid(parameter, values, rows_per_point)
    given = given_by(hardware, channels, precoder, trials, methods)
    if hardware is not None and (fixed := [name for name in grid if name in OF_RANDOM_HARDWARE]):
        raise ValueError(f"{fixed[0]} only shapes the random draw of the hardware, so it does nothing with hardware=.")

    def at(point: Sequence[Any]) -> Settings:
        return base._replace(**dict(zip(grid, point, strict=True)))

    cells = list(product(product(*grid.values()), chosen, methods))
    found = _summaries((Query(at(point), scheme, method) for point, scheme, method in cells), draws, given)
    rows: list[tuple[Any, ...]] = []
    for (point, scheme, method), each in zip(cells, found, strict=True):
        if per_draw:
            rows += [(*point, draw, scheme_of(scheme).name, method, *row) for draw, row in enumerate(each)]
        else:
            rows.append((*point, scheme_of(scheme).name, method, *_over_draws(each)))
    import pandas as pd  # not at the top, as the views use this module in a browser

    table = pd.DataFrame(rows, columns=[*grid, *(["draw"] if per_draw else []), *COLUMNS])
    if flat := " ".join(without_effect(table, grid)):
        table["note"] = (table["note"] + " " + flat).str.strip()
    if labels := {scheme.name: scheme.label for scheme in chosen if isinstance(scheme, Scheme)}:
        table.attrs["labels"] = labels  # for `nrcal.plot`
    return table


def _as_list(things: Any) -> list[Any]:
    return [things] if isinstance(things, str) or not isinstance(things, Iterable) else list(things)
