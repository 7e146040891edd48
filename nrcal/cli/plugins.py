"""The flag `--plugin FILE.py`."""

from typing import Any


def add_plugin_flag(parser: Any) -> None:
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="run this Python file, and add the schemes that it defines; may be repeated",
    )
