"""The files that every host can give, as they need neither SciPy nor Matplotlib."""

import base64
import re
from collections.abc import Callable
from typing import NamedTuple

from nrcal.files.spreadsheet import csv_text
from nrcal.model.scenario_file import scenario_json
from nrcal.views.charts.chart import Chart

from ..display.snippet import SCENARIO_FILE, snippet
from ..state.state import State
from .host import Message
from .session import Shown

UNFINISHED = "Saved before the computation had ended: markers may be rough, and points may be missing."


class Download(NamedTuple):
    name: str
    data: bytes

    def message(self) -> Message:
        return {"type": "download", "name": self.name, "data": base64.b64encode(self.data).decode()}


def stem_of(chart: Chart, is_final: bool = True) -> str:
    words = re.sub(r"[^a-z0-9]+", "-", chart.title.lower()).strip("-")[:60]
    return f"nrcal-{words}" if is_final else f"nrcal-{words}-unfinished"


def table_download(chart: Chart, shown: Shown) -> Download:
    header, *rows = chart.table()
    if not shown.is_final:
        header, rows = (*header, "note"), [(*row, UNFINISHED) for row in rows]
    data = csv_text([header, *rows]).encode("utf-8-sig")  # the mark is for Excel
    return Download(f"{stem_of(chart, shown.is_final)}.csv", data)


PLAIN_EXPORTS: dict[str, Callable[[State], Download]] = {
    "scenario": lambda state: Download(SCENARIO_FILE, scenario_json(state.settings).encode()),
    "snippet": lambda state: Download("nrcal_numbers.py", snippet(state).encode()),
}
