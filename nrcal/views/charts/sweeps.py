"""A sweep's or a study's table as charts."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ...arrays import Array, DataFrame
from ...calibration.schemes.table import BUILT_IN, SCHEMES, style_of
from ...model.parameters import Quantity
from ...model.scenario import PARAMETERS
from ...rates.methods import METHODS, is_simulation
from ...style import DASHES, own_style
from .along import parameter_axis
from .chart import Axis, Chart, Series, empty_chart, y_values
from .measures import MEASURES
from .sweep_rows import comparable_rows, varied

MOST_CHARTS = 24
_CAPTION = "Lines come from formulas, and simulations are drawn as markers. Bars show one standard error."


def check_chart_count(sizes: list[int]) -> None:
    """`sizes` counts the values of each varied parameter. The first is on the axis."""
    if (count := int(np.prod(sizes[1:]))) > MOST_CHARTS:
        raise ValueError(
            f"The table would need {count} plots, one for each value of its other parameters, and the limit is "
            f"{MOST_CHARTS}. Plot a selection of its rows."
        )


def _has_lone_point(y: Array) -> bool:
    """A line draws nothing at a point between two gaps."""
    known = np.pad(np.isfinite(y), 1)
    return bool((known[1:-1] & ~known[:-2] & ~known[2:]).any())


def _series(
    rows: DataFrame, across: str, places: dict[Any, float], joined: bool, labels: dict[str, str]
) -> Iterator[Series]:
    methods = list(rows.method.unique())
    for (scheme, method), part in rows.groupby(["scheme", "method"], sort=False):
        simulated = is_simulation(method)
        alike = [other for other in methods if is_simulation(other) == simulated or not joined]
        style = style_of(scheme) if scheme in SCHEMES else own_style(scheme, labels.get(scheme, scheme))
        if len(alike) > 1:  # the colour tells the scheme, so the dash and marker must tell the method
            place = alike.index(method)
            marker = BUILT_IN[place % len(BUILT_IN)].style.marker
            label = f"{style.label}, {METHODS[method].style.label}"
            style = style._replace(label=label, dash=list(DASHES)[place % len(DASHES)], marker=marker)
        points = part.groupby(part[across].map(places).astype(float))
        # As in a sweep, a point has no mean unless every draw has a result.
        mean = points.rate.agg(lambda rates: rates.mean(skipna=False))
        error = points.rate.sem().where(points.size() > 1, points.rate_error.first()).fillna(0).to_numpy()
        x, y = mean.index.to_numpy(), mean.to_numpy()
        is_line = joined and not simulated and not _has_lone_point(y)
        yield Series(style, x, y, "line" if is_line else "markers", error if error.any() else None, method)


def sweep_charts(table: DataFrame, labels: dict[str, str]) -> list[Chart]:
    """The rate against the first varied parameter: one chart for each value of the others, as means over the draws."""
    table = comparable_rows(table)
    names = varied(table)
    across, *others = sorted(names, key=lambda name: table[name].nunique() == 1) or ["scheme"]
    check_chart_count([table[name].nunique() for name in (across, *others)])
    values = list(table[across].unique())
    joined = isinstance(PARAMETERS.get(across), Quantity)
    if joined:
        x, places = parameter_axis(across, min(values), max(values)), {value: float(value) for value in values}
    else:
        label = PARAMETERS[across].label if names else "Scheme"
        x = Axis.of_names(label, [str(value) if names else "" for value in values])
        places = {value: float(place) for place, value in enumerate(values)}
    charts = []
    for fixed in product(*(table[name].unique() for name in others)):
        rows = table[(table[others] == list(fixed)).all(axis=1)] if others else table
        title = ", ".join(f"{name} = {value}" for name, value in zip(others, fixed, strict=True))
        series = list(_series(rows, across, places, joined, labels))
        if any(np.isfinite(one.y).any() for one in series):
            y = Axis.around(MEASURES["mean"].axis, y_values(series), include=[0])
            charts.append(Chart(title, _CAPTION, x, y, series))
        else:
            charts.append(empty_chart(title, next(iter(rows.get("note", ())), "No row has a result.")))
    return charts
