"""`panel serve`, as `nrcal serve` starts it: with our own steps before the server forks, and with `--open URL`."""

import argparse
import sys
import threading
import webbrowser
from importlib import import_module
from pathlib import Path
from typing import Any

from panel.command.serve import Serve
from tornado.process import task_id


class Launch(Serve):
    url: str | None = None

    def customize_server(self, server: Any) -> Any:
        """Panel's --show would open the address that is listened on, even 0.0.0.0, and once for each process."""
        if self.url and not task_id():
            threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()
        return server


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1]))
    import_module("widgets.server.processes").end_with_parent()
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--open")
    launch = Launch(parser)
    options = parser.parse_args()
    launch.url = options.open
    try:
        launch.invoke(options)
    except ValueError as problem:  # such as an origin that is no HOST:PORT
        sys.exit(f"ERROR: {problem}")


if __name__ == "__main__":
    main()
