"""`nrcal publish`: the course, or the whole dashboard, as a static site."""

import argparse
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from .page import add_content_flags, app_path, hand_over_content


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("publish", help="write the course as a site that needs no server", allow_abbrev=False)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a new folder, or one that this command wrote")
    parser.add_argument("--only", default="", metavar="NAME,NAME", help="these lessons alone, named as in a link")
    parser.add_argument("--live", action="store_true", help="the whole dashboard, computed in the visitor's browser")
    parser.add_argument(
        "--runtime", type=Path, metavar="FOLDER", help="with --live and no network: a copy of its downloads"
    )
    add_content_flags(parser)
    parser.set_defaults(run=publish)


def publish(options: argparse.Namespace) -> None:
    if options.runtime and not options.live:
        raise ValueError("--runtime goes with --live.")
    hand_over_content(options)
    sys.path.insert(0, str(app_path().parent))  # the page is no part of the library
    only = [name.strip() for name in options.only.split(",") if name.strip()]
    try:
        import_module("widgets.recording.site").publish(options.folder, only, options.live, options.runtime)
    except KeyboardInterrupt:
        print(f"nrcal: interrupted. Any earlier site in {options.folder} is still whole.", file=sys.stderr)
        raise SystemExit(130) from None
    print(f"Wrote {options.folder / 'index.html'}. Open it in a browser, or put the whole folder on a web server.")
