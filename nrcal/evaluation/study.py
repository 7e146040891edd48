"""Grids of settings and hardware draws, run on processes or Dask, and resumed after an interruption."""

import csv
import json
import math
import multiprocessing
import os
import signal
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ..files.source import open_source
from ..files.spreadsheet import csv_text
from ..files.versions import check_version
from ..model.scenario import PARAMETERS, changed
from ..model.scenario_file import read_json, scenario_document
from ..model.settings import Settings, nth_draw
from ..version import __version__
from .batch import Batch, Request, check_names
from .sweep import COLUMNS, check_draws, summary

FORMAT = "nrcal-study"
VERSION = 1
MOST_POINTS = 1_000_000

Point = tuple[Any, ...]  # a value of each varied parameter, then the draw


@dataclass(frozen=True)
class Study:
    settings: Settings
    grid: dict[str, list[Any]]
    schemes: list[str]
    methods: list[str]
    draws: int

    def __post_init__(self) -> None:
        check_names(self.schemes, self.methods)
        check_draws(self.draws)
        if self.size > MOST_POINTS:
            raise ValueError(f"The grid has {self.size:,} points, and the limit is {MOST_POINTS:,}.")

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values())) * self.draws

    @property
    def header(self) -> list[str]:
        return [*self.grid, "draw", *COLUMNS]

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
        }


def run_point(study: Study, point: Point) -> str:
    """The CSV rows of one point."""
    settings = nth_draw(changed(study.settings, **dict(zip(study.grid, point, strict=False))), point[-1])
    requests = [Request(settings, *pair) for pair in product(study.schemes, study.methods)]
    with threadpool_limits(1):  # the number of BLAS threads would change the last digits
        outcomes = Batch(requests).finish()
    values = [
        PARAMETERS[name].to_text(v) if isinstance(v, bool) else v for name, v in zip(study.grid, point, strict=False)
    ]
    return csv_text([*values, point[-1], r.scheme, r.method, *summary(outcomes[r])] for r in requests)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _executor(jobs: int, scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _ignore_interrupts)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise ValueError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        yield client.get_executor(pure=False)


def _results(study: Study, points: Iterable[Point], jobs: int, scheduler: str | None) -> Iterator[tuple[Point, str]]:
    if jobs == 1 and scheduler is None:
        yield from ((point, run_point(study, point)) for point in points)
        return
    remaining, window = iter(points), 2 * jobs if scheduler is None else 1024
    with _executor(jobs, scheduler) as executor:
        running: dict[Any, Point] = {}
        while True:
            for point in islice(remaining, window - len(running)):
                running[executor.submit(run_point, study, point)] = point
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()


def sidecar_of(table: Path) -> Path:
    return table.with_name(table.stem + ".study.json")


def _check_same_study(study: Study, table: Path) -> None:
    sidecar, advice = sidecar_of(table), "Choose another --out, or delete the file to start again."
    if not sidecar.exists():
        raise ValueError(f"{table} exists, but has no {sidecar.name} beside it. {advice}")
    saved, wanted = read_json(open_source(sidecar)), study.document()
    if not isinstance(saved, dict) or saved.get("format") != FORMAT or not isinstance(saved.get("scenario"), dict):
        raise ValueError(f"{sidecar} does not describe a study. {advice}")
    check_version(sidecar.name, saved.get("version"), VERSION)
    # A parameter added by a later release counts as its default.
    saved["scenario"] = {name: parameter.default for name, parameter in PARAMETERS.items()} | saved["scenario"]
    differing = [key for key in ("scenario", "grid", "schemes", "methods") if saved.get(key) != wanted[key]]
    if differing:
        raise ValueError(f"{table} holds a study with another {' and '.join(differing)}. {advice}")


def _finished(study: Study, table: Path) -> dict[tuple[str, ...], str]:
    """The rows of every complete point in an earlier run's table. A row cut short is dropped."""
    header, *lines = table.read_text(encoding="utf-8-sig", errors="replace").split("\n")
    if lines and header.split(",") != study.header:
        raise ValueError(f"{table} no longer has the columns {','.join(study.header)}, so it cannot be resumed.")
    rows = defaultdict(list)
    for line in filter(None, lines[:-1]):
        *values, draw = next(csv.reader([line]))[: len(study.grid) + 1]
        try:
            point = [PARAMETERS[name].from_text(text) for name, text in zip(study.grid, values, strict=True)]
            rows[study.key((*point, int(draw)))].append(line + "\n")
        except ValueError:
            raise ValueError(f"{table} has a row that no run wrote, so it cannot be resumed: {line[:60]}") from None
    if stray := rows.keys() - set(map(study.key, study.points())):
        raise ValueError(f"{table} has {len(stray)} points outside this study. Keep --draws as high as before.")
    return {key: "".join(found) for key, found in rows.items() if len(found) == len(study.schemes) * len(study.methods)}


def _replace(path: Path, text: str) -> None:
    """Write beside the file and rename, so that an interruption leaves the old or the new one."""
    scratch = path.with_name(path.name + ".tmp")
    scratch.write_text(text, encoding="utf-8", newline="")
    os.replace(scratch, path)


def run_study(study: Study, table: Path, jobs: int = 1, scheduler: str | None = None) -> Iterator[int]:
    """Fill `table`, appending each point as it ends. Yields the number of points done so far."""
    done = {}
    if table.exists():
        _check_same_study(study, table)
        done = _finished(study, table)

    def rewrite() -> None:
        rows = (done.get(study.key(point), "") for point in study.points())
        _replace(table, csv_text([study.header]) + "".join(rows))

    _replace(sidecar_of(table), json.dumps(study.document(), indent=1) + "\n")
    rewrite()
    yield len(done)
    missing = (point for point in study.points() if study.key(point) not in done)
    with table.open("a", encoding="utf-8", newline="") as stream:
        for point, rows in _results(study, missing, jobs, scheduler):
            stream.write(rows)
            stream.flush()
            done[study.key(point)] = rows
            yield len(done)
    rewrite()
