"""The flag `--plot FILE`."""

import argparse
from pathlib import Path
from typing import Any

from ..plots.public import charts_of

KINDS = ("svg", "pdf", "png")


def _picture_path(text: str) -> Path:
    path = Path(text)
    if path.suffix[1:].lower() not in KINDS:
        raise argparse.ArgumentTypeError(f"the name must end in .svg, .pdf or .png, not {text!r}")
    return path


def add_plot_flag(parser: Any) -> None:
    parser.add_argument("--plot", type=_picture_path, metavar="FILE", help="draw the result as .svg, .pdf or .png")


def write_plot(thing: Any, path: Path | None, labels: dict[str, str] | None = None) -> None:
    """`labels` are those of a plugin's schemes, which a study's table holds only by name."""
    if path is not None:
        from ..plots.export import picture

        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(picture(charts_of(thing, labels), path.suffix[1:].lower()))
