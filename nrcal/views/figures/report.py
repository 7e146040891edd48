"""A figure's settings and verdicts as HTML."""

from html import escape

from .claims import READING
from .figure import TRIALS, Figure, FigureRun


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
