"""Where a dashboard is shown, and when it no longer is. Panel has no public event for either."""

import sys
from typing import Any, NamedTuple

import panel as pn
from bokeh.models import Div
from panel.io.notebook import push_on_root

from .live_view import LiveView

REPLACED = "This dashboard was closed, because its cell has run again."


class CellRun(NamedTuple):
    cell: str
    request: str


class _Output(NamedTuple):
    run: CellRun
    screen: "Screen"
    root: Any
    model: Any


_OUTPUTS: list[_Output] = []


def _cell_run() -> CellRun | None:
    """None outside a notebook, and in one that does not name its cells."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    message = getattr(shell, "parent_header", None) or {}
    cell = message.get("metadata", {}).get("cellId")
    return CellRun(cell, message["header"]["msg_id"]) if cell else None


def _close_earlier_outputs(run: CellRun) -> None:
    """JupyterLab does not always report a cleared output, which HoloViews would then redraw for ever."""
    for output in [one for one in _OUTPUTS if one.run.cell == run.cell and one.run != run]:
        output.model.children = [Div(text=REPLACED)]  # in case it is still on screen somewhere
        push_on_root(output.root.id)
        output.screen._cleanup(output.root)


class Screen(pn.Row):
    def __init__(self, view: LiveView, *objects: Any) -> None:
        super().__init__(*objects, sizing_mode="stretch_width")
        self._view = view

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        is_new_output = comm is not None and (root is None or root.document is None)
        run = _cell_run() if is_new_output else None
        if run:
            _close_earlier_outputs(run)
        self._view.wake()
        model = super()._get_model(doc, root, parent, comm)
        root = root or model
        self._view.appear_on((id(self), root.id))
        if run:
            _OUTPUTS.append(_Output(run, self, root, model))
        return model

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if root is not None:
            self._view.leave((id(self), root.id))
            _OUTPUTS[:] = [one for one in _OUTPUTS if one.screen is not self or one.root is not root]
