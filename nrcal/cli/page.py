"""What `serve` and `publish` share: where the page is, and the lessons and plugins that it gets."""

import argparse
import os
from pathlib import Path
from typing import Any

from ..calibration.schemes import plugins
from .plugins import add_plugin_flag


def app_path() -> Path:
    """The page lies inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_page" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def add_content_flags(parser: Any) -> None:
    parser.add_argument(
        "--lessons", type=Path, metavar="FOLDER", help="lesson files of your own, beside the bundled ones"
    )
    add_plugin_flag(parser)


def hand_over_content(options: argparse.Namespace) -> None:
    """Through the environment, which the page reads in each of its processes."""
    if lessons := options.lessons or os.environ.get("NRCAL_LESSONS"):
        if not Path(lessons).is_dir():
            source = "--lessons" if options.lessons else "NRCAL_LESSONS"
            raise ValueError(f"{source} takes a folder, and {lessons} is none.")
        os.environ["NRCAL_LESSONS"] = str(Path(lessons).resolve())
    own = tuple(dict.fromkeys((*plugins.plugins_of_environment(), *plugins.read_plugins(options.plugin))))
    plugins.schemes_of(own)  # a fault shows here as one sentence, and not as a traceback in the server's log
    os.environ[plugins.VARIABLE] = os.pathsep.join(plugin.path for plugin in own)
