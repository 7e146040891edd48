"""What a visitor can take home."""

import json
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nrcal.calibration.training.simulation import Plan, send_pilots, uplink_statistics
from nrcal.files.source import SIZE_LIMIT
from nrcal.files.spreadsheet import csv_text
from nrcal.measured.array.capture_export import capture_csv, capture_npz
from nrcal.measured.array.result import ArrayCalibration, report_of
from nrcal.model.hardware import radio_of
from nrcal.model.scenario_file import scenario_json
from nrcal.model.settings import Settings
from nrcal.views.charts.chart import Chart
from nrcal.views.pages.own_array import calibration_of, is_heavy

from ..display.snippet import SCENARIO_FILE, snippet
from ..display.wording import pinned_settings_in_words, settings_in_words
from ..recording.single_plot import Order, record_plot
from ..recording.static_page import static_page
from ..session.session import Shown
from ..state.state import State
from .apart import apart, report_progress

_UNFINISHED = "Saved before the computation had ended: markers may be rough, and points may be missing."
_CSV_ROW_BYTES = 64  # at most


class Download(NamedTuple):
    name: str
    data: bytes


def _stem(chart: Chart) -> str:
    return "nrcal-" + re.sub(r"[^a-z0-9]+", "-", chart.title.lower()).strip("-")[:60]


def interactive_download(chart: Chart, order: Order) -> Download:
    recording = apart(partial(record_plot, report=report_progress), order, "Recording this plot")
    return Download(f"{_stem(chart)}.html", static_page(chart.title, {"parts": {"plot": recording}, "moved": {}}))


def chart_download(chart: Chart, kind: str, shown: Shown) -> Download:
    state, stem = shown.state, _stem(chart) + ("" if shown.is_final else "-unfinished")
    if kind not in ("slide", "svg", "pdf", "png"):
        header, *rows = chart.table()
        if not shown.is_final:
            header, rows = (*header, "note"), [(*row, _UNFINISHED) for row in rows]
        return Download(f"{stem}.csv", csv_text([header, *rows]).encode("utf-8-sig"))  # the mark is for Excel
    from nrcal.plots.export import picture, slide  # Matplotlib loads only if someone asks

    if kind != "slide":
        return Download(f"{stem}.{kind}", picture([chart], kind))
    pinned = pinned_settings_in_words(state) if any(one.faint for one in chart.series) else ""
    lines = [settings_in_words(state, chart), pinned, "" if shown.is_final else _UNFINISHED]
    return Download(f"{stem}-slide.png", slide(chart, "\n".join(filter(None, lines))))


def _training(state: State, kind: str) -> Download:
    settings = state.settings
    if kind == "csv" and settings.antennas**2 * settings.levels * _CSV_ROW_BYTES > SIZE_LIMIT:
        raise ValueError(f"As CSV this training would pass the {SIZE_LIMIT // 10**6} MB limit on files. Take the NPZ.")
    radio = radio_of(settings)
    capture = send_pilots(radio, Plan.of(settings, rising=True))
    write = capture_csv if kind == "csv" else capture_npz
    return Download(f"nrcal-training.{kind}", write(capture, uplink_statistics(radio.hardware).drive))


def _array_file(order: tuple[ArrayCalibration, Settings, str]) -> Download:
    result, settings, kind = order
    if kind == "csv":
        encoding = "utf-8" if "".join(result.names.values()).isascii() else "utf-8-sig"  # the mark is for Excel
        return Download("nrcal-coefficients.csv", result.table().to_csv(index=False).encode(encoding))
    return Download("nrcal-calibration.json", json.dumps(report_of(result, settings)).encode())


def _array_download(state: State, kind: str) -> Download:
    order = calibration_of(state.scene), state.settings, kind
    is_long = state.array is not None and is_heavy(state.array) and len(order[0].subcarriers) > 1
    return apart(_array_file, order, "Writing the result") if is_long else _array_file(order)


EXPORTS: dict[str, Callable[[State], Download]] = {
    "scenario": lambda state: Download(SCENARIO_FILE, scenario_json(state.settings).encode()),
    "snippet": lambda state: Download("nrcal_numbers.py", snippet(state).encode()),
    "training_csv": lambda state: _training(state, "csv"),
    "training_npz": lambda state: _training(state, "npz"),
    "coefficients": lambda state: _array_download(state, "csv"),
    "calibration": lambda state: _array_download(state, "json"),
}
