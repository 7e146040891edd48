"""`python -m benchmarks [PART ...]` prints the rows of docs/performance.md, or only those of its `PARTS`."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

from .report import HEADER

PARTS = ("wideband", "library", "files", "page", "site", "live", "notebook", "classroom", "lecture")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}, not {', '.join(unknown)}.")
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, Panel {version('panel')}\n\n{HEADER}")
    for part in sys.argv[1:] or PARTS:
        for row in import_module(f"benchmarks.{part}").rows():
            print(row, flush=True)
