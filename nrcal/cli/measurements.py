"""`nrcal fit-amplifier` and `nrcal calibrate`."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from ..errors import Unavailable, shown
from ..measured.amplifier.fit import fit_amplifier
from ..measured.array.calibration import calibrate
from ..measured.array.rates import LABELS
from ..measured.array.result import report_of
from ..model.parameters import parse
from ..model.scenario import DEFAULTS, PARAMETERS, Scenario
from ..model.scenario_file import save_scenario
from .pictures import add_plot_flag, write_plot


def add_commands(commands: Any) -> None:
    fit = commands.add_parser("fit-amplifier", help="fit a curve to a measured amplifier", allow_abbrev=False)
    fit.add_argument("input", metavar="INPUT", help="the measurement, or the input samples")
    fit.add_argument("output", metavar="OUTPUT", nargs="?", help="the output samples, if in a file of their own")
    fit.add_argument("--save", type=Path, metavar="SCENARIO", help="write a scenario file that uses the curve")
    fit.add_argument(
        "--skip", action="append", metavar="ROWS", help="rows of a bench table to leave out, such as 3,17-20"
    )
    fit.epilog = "With two files, input: or output: keeps a --map or --where to one of them, as in --map output:I=ch1."
    fit.set_defaults(run=run_fit)

    array = commands.add_parser("calibrate", help="calibrate an array from its training", allow_abbrev=False)
    array.add_argument("capture", metavar="CAPTURE", help="CSV, XLSX, NPZ, NPY or MAT")
    array.add_argument("--order", default=str(DEFAULTS.order), help="polynomial order; default: %(default)s")
    array.add_argument(
        "--peak-drive",
        default=f"{DEFAULTS.peak_drive:g}",
        help="top level over operating drive, if the file has no operating_drive; default: %(default)s",
    )
    array.add_argument("--out", type=Path, metavar="CSV", help="write the coefficients here")
    array.add_argument(
        "--predistortion", type=Path, metavar="CSV", help="write the inverse curves; needs constant-modulus pilots"
    )
    array.set_defaults(run=run_calibrate)
    for parser in (fit, array):
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
        parser.add_argument(
            "--no-repair", dest="repair", action="store_false", help="use the data as they are, and say what looks odd"
        )
        add_plot_flag(parser)
        for flag, form, meaning in (
            ("--map", "ROLE=NAME", "the column that plays a role"),
            ("--where", "NAME=VALUE", "keep the rows with this value"),
        ):
            parser.add_argument(flag, action="append", default=[], metavar=form, help=f"{meaning}; may be repeated")


def _selection(options: argparse.Namespace) -> dict[str, Any]:
    found: dict[str, dict[str, str]] = {"columns": {}, "where": {}}
    for pairs, flag, split in ((found["columns"], "map", str.partition), (found["where"], "where", str.rpartition)):
        for text in getattr(options, flag):
            name, _, value = (part.strip() for part in split(text, "="))
            if not name or not value or name in pairs:
                raise ValueError(f"--{flag} takes a name, = and a value, once for each name, not {shown(text)}.")
            pairs[name] = value
    return found


def _check_not_input(target: Path | None, *inputs: str | None) -> None:
    if target is not None and any(name and Path(name).resolve() == target.resolve() for name in inputs):
        raise ValueError(f"{target} is the measurement itself. Write the result to another file.")


def run_fit(options: argparse.Namespace) -> None:
    _check_not_input(options.save, options.input, options.output)
    skip = options.skip and ",".join(options.skip)
    fit = fit_amplifier(options.input, options.output, skip=skip, repair=options.repair, **_selection(options))
    write_plot(fit, options.plot)
    if options.save:
        save_scenario(Scenario(measured_amplifier=fit.amplifier, memory=fit.memory or 0), options.save)
    if options.json:
        print(json.dumps(fit.summary(), indent=1))
        return
    first = int(bool(fit.doubt))
    figures = [f"{name:19}{text}" for name, text in fit.figures().items()]
    print(*fit.notes[:first], *figures, *fit.notes[first:], sep="\n")


def run_calibrate(options: argparse.Namespace) -> None:
    for target in (options.out, options.predistortion):
        _check_not_input(target, options.capture)
    order, peak = (parse(PARAMETERS[name], getattr(options, name)) for name in ("order", "peak_drive"))
    result = calibrate(options.capture, order=order, peak_drive=peak, repair=options.repair, **_selection(options))
    if options.predistortion:
        result.predistortion_table().to_csv(options.predistortion, index=False)
        print("The predistortion tables hold only if the pilots had a constant modulus.", file=sys.stderr)
    write_plot(result, options.plot)
    if options.out:
        result.table().to_csv(options.out, index=False)
    if options.json:
        print(json.dumps(report_of(result, DEFAULTS)))
        return
    try:
        rates, no_rates = result.rates(), ""
    except Unavailable as refusal:
        rates, no_rates = None, str(refusal)
    if not options.out:
        print(result.table().to_string(index=False, na_rep="", float_format="{:.5f}".format))
    slp = result.slp
    print(result.in_words())
    print(f"SLP: {slp.status.replace('_', ' ')} after {slp.step.size} iterations, g0 = {slp.g0:.5f}.")
    if rates is None:
        print(no_rates)
    else:
        print(*(f"{label:24}{getattr(rates, name):5.2f} bit/s/Hz per user" for name, label in LABELS.items()), sep="\n")
        print(rates.assumptions, *rates.notes, sep="\n")
    print(*result.notes, sep="\n")
