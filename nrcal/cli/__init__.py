"""The `nrcal` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ..files.versions import __version__
from . import figures, measurements, publish, serve, studies
from .console import make_legible


def _import_alike() -> None:
    """`python -m nrcal` looks for modules in the working folder first, and `nrcal` does not. A plugin would notice."""
    first = Path(sys.path[0]).resolve()
    if not sys.flags.safe_path and first == Path.cwd().resolve() and first != Path(__file__).resolve().parents[2]:
        del sys.path[0]


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # it runs as the command, and not within another program
        _import_alike()
    make_legible()
    parser = argparse.ArgumentParser(
        prog="nrcal", description="Nonlinear reciprocity mismatch and its calibration in TDD massive MIMO."
    )
    parser.add_argument("--version", action="version", version=f"nrcal {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (serve, publish, studies, figures, measurements):
        module.add_commands(commands)
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except (ValueError, OSError) as problem:
        print(f"nrcal: {problem}", file=sys.stderr)
        return 2
    except MemoryError:
        print("nrcal: there is not enough memory. Close other programs, or use a smaller input.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("nrcal: interrupted. A sweep keeps its finished points; run it again to resume.", file=sys.stderr)
        return 130
    return 0
