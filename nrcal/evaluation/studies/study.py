"""A grid of settings and hardware draws, and the rows of each of its points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ...calibration.schemes.plugins import Plugin, schemes_of
from ...calibration.schemes.table import SCHEMES, SchemeLike, scheme_of
from ...errors import shown
from ...files.spreadsheet import csv_text
from ...files.versions import __version__
from ...model.scenario import PARAMETERS, changed
from ...model.scenario_file import scenario_document
from ...model.settings import Settings, nth_draw
from ..batch import Batch, Query, check_names
from ..sweep import COLUMNS, check_draws, summary

FORMAT = "nrcal-study"
VERSION = 5
MOST_POINTS = 1_000_000

Point = tuple[Any, ...]  # a value of each varied parameter, then the draw


@dataclass(frozen=True)
class Study:
    settings: Settings
    grid: dict[str, list[Any]]
    schemes: list[str]
    methods: list[str]
    draws: int
    plugins: tuple[Plugin, ...] = ()

    def __post_init__(self) -> None:
        check_names(self.chosen_schemes(), self.methods)
        check_draws(self.draws)
        if self.size > MOST_POINTS:
            raise ValueError(f"The grid has {self.size:,} points, and the limit is {MOST_POINTS:,}.")

    def chosen_schemes(self) -> list[SchemeLike]:
        """A worker gets the names and the plugins' source, and makes the schemes itself."""
        own = schemes_of(self.plugins)
        if unknown := [name for name in self.schemes if name not in own and name not in SCHEMES]:
            known = ", ".join([*SCHEMES, *own])
            raise ValueError(f"scheme must be one of {known}, not {shown(unknown[0])}. Add your own with --plugin.")
        return [own.get(name, name) for name in self.schemes]

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values())) * self.draws

    @property
    def header(self) -> list[str]:
        return [*self.grid, "draw", *COLUMNS, "nrcal"]

    def points(self) -> Iterator[Point]:
        """One hardware draw after another, so that neighbours share their stages."""
        for draw, *values in product(range(self.draws), *self.grid.values()):
            yield (*values, draw)

    def key(self, point: Point) -> tuple[str, ...]:
        return (
            *(PARAMETERS[name].to_text(value) for name, value in zip(self.grid, point, strict=False)),
            str(point[-1]),
        )

    def document(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "nrcal": __version__,
            "scenario": scenario_document(self.settings)["scenario"],
            "grid": self.grid,
            "schemes": self.schemes,
            "methods": self.methods,
            "draws": self.draws,
            "plugins": [{"file": Path(one.path).name, "sha256": one.digest} for one in self.plugins],
        }


def run_point(study: Study, point: Point) -> str:
    """The CSV rows of one point."""
    settings = nth_draw(changed(study.settings, **dict(zip(study.grid, point, strict=False))), point[-1])
    requests = [Query(settings, *pair) for pair in product(study.chosen_schemes(), study.methods)]
    with threadpool_limits(1):  # the number of BLAS threads would change the last digits
        outcomes = Batch(requests).finish()
    values = [
        PARAMETERS[name].to_text(v) if isinstance(v, bool) else v for name, v in zip(study.grid, point, strict=False)
    ]
    return csv_text(
        [*values, point[-1], scheme_of(r.scheme).name, r.method, *summary(outcomes[r]), __version__] for r in requests
    )
