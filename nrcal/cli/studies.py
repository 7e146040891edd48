"""`nrcal evaluate` and `nrcal sweep`."""

import argparse
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from ..calibration.schemes.plugins import read_plugins, schemes_of
from ..calibration.schemes.table import SCHEMES, scheme_of
from ..errors import Unavailable, shown
from ..evaluation.batch import Batch, Query
from ..evaluation.result import Result
from ..evaluation.studies.files import default_schemes, run_study, sidecar_of
from ..evaluation.studies.study import Study
from ..evaluation.sweep import COLUMNS, summary
from ..evaluation.unused import without_effect
from ..model.hardware import amplifier_of
from ..model.parameters import Choice, Quantity, Switch, parse
from ..model.scenario import DEFAULTS, PARAMETERS, parameter_named
from ..model.scenario_file import read_settings
from ..model.settings import Settings
from ..rates.methods import METHODS
from ..views.charts.sweeps import check_chart_count
from .pictures import add_plot_flag, write_plot
from .plugins import add_plugin_flag

_MOST_VALUES = 10_000


def add_commands(commands: Any) -> None:
    evaluate = commands.add_parser("evaluate", help="the rates at one setting", allow_abbrev=False)
    evaluate.add_argument("--json", action="store_true", help="print the results as JSON")
    evaluate.add_argument("--out", type=Path, metavar="CSV", help="also write them, as a sweep would")
    evaluate.set_defaults(run=run_evaluate)

    sweep = commands.add_parser("sweep", help="the rates over a grid, as a CSV file", allow_abbrev=False)
    sweep.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="a list, ibo_db=0,5,10, or a range with its end, snr_db=0:40:5; may be repeated",
    )
    sweep.add_argument("--draws", type=int, default=1, help="hardware draws; default: %(default)s")
    sweep.add_argument("--out", type=Path, default=Path("sweep.csv"), metavar="CSV", help="default: %(default)s")
    where = sweep.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, default=1, help="local processes; default: %(default)s")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    add_plot_flag(sweep)
    sweep.set_defaults(run=run_sweep)

    for parser in (evaluate, sweep):
        parser.add_argument("scenario", nargs="?", metavar="SCENARIO", help="a scenario file; flags override it")
        parser.add_argument("--schemes", help=f"default: {','.join(SCHEMES)}")
        parser.add_argument("--methods", default="refined", help=f"of {','.join(METHODS)}; default: %(default)s")
        add_plugin_flag(parser)
        _add_scenario_flags(parser.add_argument_group("scenario"))


def _add_scenario_flags(group: Any) -> None:
    for name, parameter in PARAMETERS.items():
        is_switch = isinstance(parameter, Switch)
        metavar = "|".join(parameter.choices) if isinstance(parameter, Choice) else "false" if is_switch else "X"
        group.add_argument(
            f"--{name.replace('_', '-')}",
            metavar=metavar,
            **({"nargs": "?", "const": "true"} if is_switch else {}),
            help=f"{parameter.doc} Default: {parameter.to_text(parameter.default)}.",
        )


def _settings(options: argparse.Namespace) -> Settings:
    base = read_settings(options.scenario) if options.scenario else DEFAULTS
    given = {name: text for name in PARAMETERS if (text := getattr(options, name)) is not None}
    settings = base._replace(**{name: parse(PARAMETERS[name], text) for name, text in given.items()})
    amplifier_of(settings)  # refuses "measured" without its curve
    return settings


def _names(text: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))


def _study(options: argparse.Namespace, grid: dict[str, list[Any]], draws: int) -> Study:
    plugins = read_plugins(options.plugin)
    usual = options.schemes is None
    schemes = [*default_schemes(options.out), *schemes_of(plugins)] if usual else _names(options.schemes)
    return Study(_settings(options), grid, schemes, _names(options.methods), draws, plugins)


def _values(parameter: Any, text: str) -> list[Any]:
    if ":" not in text or not isinstance(parameter, Quantity):
        return [parse(parameter, item) for item in text.split(",")]
    start, stop, step, *more = [*map(parameter.from_text, text.split(":")), None]
    if more != [None] or not isinstance(step, int | float) or not step:
        raise ValueError(f"A range is start:stop:step with a step that is not zero, not {shown(text)}.")
    count = (parameter.checked(stop) - parameter.checked(start)) / step + 1e-9
    if start != stop and not 1 <= count < _MOST_VALUES:
        raise ValueError(f"A range is start:stop:step, and {shown(text)} must take from 1 to {_MOST_VALUES} steps.")
    return [parameter.checked(round(start + index * step, 12)) for index in range(int(count) + 1)]


def _grid(specifications: list[str]) -> dict[str, list[Any]]:
    grid = {}
    for specification in specifications:
        name, equals, text = specification.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in grid:
            raise ValueError(f"--vary takes NAME=VALUES, once for each name, not {shown(specification)}.")
        grid[name] = list(dict.fromkeys(_values(parameter_named(name), text)))
    return grid


def _write(study: Study, table: Path, jobs: int = 1, scheduler: str | None = None) -> None:
    table.parent.mkdir(parents=True, exist_ok=True)
    progress = run_study(study, table, lambda text: tqdm.write(text, sys.stderr), jobs, scheduler)
    earlier = next(progress)
    with tqdm(total=study.size, initial=earlier, unit="point") as bar:
        for _ in progress:
            bar.update()
    if earlier == study.size:
        print(f"{table} was complete, and keeps its numbers. Choose another --out for new ones.", file=sys.stderr)
    else:
        print(f"Wrote {table} and {sidecar_of(table)}", file=sys.stderr)


def _energy(result: Result) -> str:
    return "" if result.pilot_energy_db is None else f"{result.pilot_energy_db:+.1f}"


def run_evaluate(options: argparse.Namespace) -> None:
    study = _study(options, {}, 1)
    requests = [Query(study.settings, scheme, method) for scheme in study.chosen_schemes() for method in study.methods]
    if options.out:
        _write(study, options.out)
    outcomes = Batch(requests).finish()
    if all(isinstance(outcome, Unavailable) for outcome in outcomes.values()):
        raise ValueError(outcomes[requests[0]])
    rows = [(scheme_of(request.scheme).name, request.method, *summary(outcomes[request])) for request in requests]
    if options.json:
        records = [
            {key: None if cell != cell else cell for key, cell in zip(COLUMNS, row, strict=True)} for row in rows
        ]
        print(json.dumps(records, indent=1))
        return
    print(
        "scheme           method       bit/s/Hz  error  SINDR dB power cut dB  radiated dB  efficiency  ACLR dB  pilots"
        "  pilot energy dB"
    )
    for request in requests:
        row = summary(outcome := outcomes[request])
        rates = f"{row.rate:8.3f} {row.rate_error:6.3f} {row.sindr_db:9.2f}"
        costs = f"{row.back_off_db:12.1f} {row.radiated_db:12.2f} {row.efficiency:11.1%} {row.aclr_db:8.1f}"
        numbers = (
            f"{rates} {costs} {outcome.training_symbols:7} {_energy(outcome):>16}"
            if not isinstance(outcome, Unavailable)
            else f"no result: {row.note}"
        )
        print(f"{scheme_of(request.scheme).name:16} {request.method:12} {numbers}")
    for note in dict.fromkeys(note for one in outcomes.values() for note in getattr(one, "notes", ())):
        print(note)


def run_sweep(options: argparse.Namespace) -> None:
    if not 1 <= options.jobs <= 256:
        raise ValueError(f"--jobs must be from 1 to 256, not {options.jobs}.")
    study = _study(options, _grid(options.vary), options.draws)
    if options.plot:
        check_chart_count([len(values) for values in study.grid.values() if len(values) > 1])
    _write(study, options.out, options.jobs, options.scheduler)
    for note in without_effect(pd.read_csv(options.out), study.grid):
        print(note, file=sys.stderr)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The table mixes")  # the run has just said so
        write_plot(options.out, options.plot, {name: one.label for name, one in schemes_of(study.plugins).items()})
