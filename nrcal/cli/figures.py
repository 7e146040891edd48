"""`nrcal figures`."""

import argparse
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..evaluation.sweep import check_draws
from ..views.figures.figure import DRAWS, FigureRun, judged
from ..views.figures.recipes import FIGURES
from ..work.steps import completed


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("figures", help="redraw the paper's figures as HTML, PDF and CSV", allow_abbrev=False)
    parser.add_argument("numbers", nargs="*", type=int, metavar="FIGURE", help="3 to 8; default: all")
    parser.add_argument("--out", type=Path, default=Path("figures"), help="folder; default: %(default)s")
    parser.add_argument("--draws", type=int, default=DRAWS, help="hardware draws; default: %(default)s")
    parser.set_defaults(run=write_figures)


def write_figures(options: argparse.Namespace) -> None:
    from ..plots.figure_files import write_figure

    check_draws(options.draws)
    if unknown := set(options.numbers) - FIGURES.keys():
        raise ValueError(f"The paper's result figures are 3 to 8, not {min(unknown)}.")
    runs = [FigureRun(FIGURES[number], options.draws) for number in options.numbers or FIGURES]
    options.out.mkdir(parents=True, exist_ok=True)
    for run in runs:
        with tqdm(desc=f"Fig. {run.figure.number}", total=run.draws, unit="draw") as bar:
            for _ in run:
                bar.update(run.finished - bar.n)
        judgements = completed(judged(run))
        write_figure(run, judgements, options.out)
        for one in judgements:
            print(f"Fig. {run.figure.number}  {one.outcome:13}  {one.statement}")
    print(f"Wrote HTML, PDF and CSV to {options.out}")
