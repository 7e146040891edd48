"""A computed figure as HTML and CSV."""

from html import escape
from pathlib import Path

from ...files.spreadsheet import csv_text
from ...version import __version__
from ..svg import to_svg
from .claims import READING
from .figure import TRIALS, Figure, FigureRun

_STYLE = (
    "body{font:15px/1.5 system-ui,sans-serif;max-width:800px;margin:2em auto;color:#1d2733}"
    "td,th{text-align:left;padding:.3em .6em;border-bottom:1px solid #d9dee4}table{border-collapse:collapse}"
)


def settings_html(figure: Figure) -> str:
    return (
        f"<p><b>From the paper:</b> {escape(figure.stated)} <b>Our choice:</b> {escape(figure.ours)} "
        f"Each hardware draw has {TRIALS} fading draws. We worked from the paper's text, without its plots, "
        "so we claim no match of numbers.</p>"
    )


def verdicts_html(run: FigureRun) -> str:
    rows = "".join(
        f"<tr><td>{escape(verdict.statement)}</td>"
        f'<td class="{"holds" if verdict.holds else "fails"}">{"Holds" if verdict.holds else "Not here"}</td>'
        f"<td>{escape(verdict.evidence)}</td></tr>"
        for verdict in run.verdicts()
    )
    head = "<tr><th>The paper says</th><th>Verdict</th><th>Evidence (bit/s/Hz)</th></tr>"
    return f"<table><thead>{head}</thead><tbody>{rows}</tbody></table><p>{READING}</p>"


def write_figure(run: FigureRun, folder: Path) -> None:
    figure, charts = run.figure, run.charts()
    title = f"Fig. {figure.number}: {figure.title}"
    page = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
        f"<h1>{title}</h1>{settings_html(figure)}{''.join(map(to_svg, charts))}{verdicts_html(run)}"
        f"<p>Redrawn by nrcal {__version__} after Nie et al., arXiv:2009.14481.</p></html>\n"
    )
    rows = [
        (chart.title, series, source, plot.parameter, *numbers)
        for chart, plot in zip(charts, figure.plots, strict=True)
        for series, source, *numbers in chart.table()[1:]
    ]
    header = ("plot", "series", "source", "parameter", "value", "mean", "standard_error")
    (folder / f"figure{figure.number}.html").write_text(page, encoding="utf-8")
    (folder / f"figure{figure.number}.csv").write_text(csv_text([header, *rows]), encoding="utf-8-sig")
