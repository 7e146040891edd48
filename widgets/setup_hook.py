"""The start-up hook, for `panel serve app.py --setup widgets/setup_hook.py`."""

import sys
from importlib import import_module
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))  # Panel does this for the app alone
startup = import_module("widgets.server.startup")
startup.start_up()
startup.compute_ahead()
