"""One of the paper's figures as HTML, PDF and CSV."""

from html import escape
from pathlib import Path

from ..files.spreadsheet import csv_text
from ..files.versions import __version__
from ..views.charts.chart import Chart
from ..views.figures.figure import FigureRun, Judgement
from ..views.figures.report import settings_html, verdicts_html
from .export import picture

_STYLE = (
    "body{font:15px/1.5 system-ui,sans-serif;max-width:800px;margin:2em auto;color:#1d2733}"
    "td,th{text-align:left;padding:.3em .6em;border-bottom:1px solid #d9dee4}table{border-collapse:collapse}"
    "figure svg{width:80%;height:auto}"
)


def _inline(chart: Chart) -> str:
    svg = picture([chart], "svg").decode()
    return f"<figure>{svg[svg.index('<svg') :]}<figcaption>{escape(chart.caption)}</figcaption></figure>"


def write_figure(run: FigureRun, judgements: list[Judgement], folder: Path) -> None:
    figure, charts = run.figure, run.charts()
    title = f"Fig. {figure.number}: {figure.title}"
    page = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
        f"<h1>{title}</h1>{settings_html(figure)}{''.join(map(_inline, charts))}{verdicts_html(figure, judgements)}"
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
    (folder / f"figure{figure.number}.pdf").write_bytes(picture(charts, "pdf"))
