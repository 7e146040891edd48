"""What a visitor can take home."""

import json
from collections.abc import Callable
from functools import partial

from nrcal.calibration.training.simulation import Plan, send_pilots, uplink_statistics
from nrcal.files.source import SIZE_LIMIT
from nrcal.measured.array.capture_export import capture_csv, capture_npz
from nrcal.measured.array.result import ArrayCalibration, report_of
from nrcal.model.hardware import radio_of
from nrcal.model.settings import Settings
from nrcal.views.charts.chart import Chart
from nrcal.views.pages.own_array import calibration_of, is_heavy

from ..display.wording import pinned_settings_in_words, settings_in_words
from ..recording.single_plot import Order, record_plot
from ..recording.static_page import static_page
from ..session.downloads import PLAIN_EXPORTS, UNFINISHED, Download, stem_of, table_download
from ..session.session import Shown
from ..state.state import State
from .apart import apart, report_progress

_CSV_ROW_BYTES = 64  # at most


def interactive_download(chart: Chart, order: Order) -> Download:
    recording = apart(partial(record_plot, report=report_progress), order, "Recording this plot")
    return Download(f"{stem_of(chart)}.html", static_page(chart.title, {"parts": {"plot": recording}, "moved": {}}))


def chart_download(chart: Chart, kind: str, shown: Shown) -> Download:
    if kind not in ("slide", "svg", "pdf", "png"):
        return table_download(chart, shown)
    state, stem = shown.state, stem_of(chart, shown.is_final)
    from nrcal.plots.export import picture, slide  # Matplotlib loads only if someone asks

    if kind != "slide":
        return Download(f"{stem}.{kind}", picture([chart], kind))
    pinned = pinned_settings_in_words(state) if any(one.faint for one in chart.series) else ""
    lines = [settings_in_words(state, chart), pinned, "" if shown.is_final else UNFINISHED]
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
    **PLAIN_EXPORTS,
    "training_csv": lambda state: _training(state, "csv"),
    "training_npz": lambda state: _training(state, "npz"),
    "coefficients": lambda state: _array_download(state, "csv"),
    "calibration": lambda state: _array_download(state, "json"),
}
