"""A figure's settings and verdicts as HTML."""

from html import escape

from .claims import READING
from .figure import TRIALS, Figure, Judgement


def settings_html(figure: Figure) -> str:
    return (
        f"<p><b>From the paper:</b> {escape(figure.stated)} <b>Our choice:</b> {escape(figure.ours)} "
        f"Each random array is simulated over {TRIALS} fading channels. We worked from the paper's text, without its "
        "plots, so the numbers need not match them.</p>"
    )


def verdicts_html(figure: Figure, judgements: list[Judgement]) -> str:
    rows = "".join(
        f'<tr><td>{escape(one.statement)}</td><td class="verdict {one.outcome.split()[0]}">'
        f"{one.outcome.capitalize()}</td><td>{escape(one.evidence)}</td></tr>"
        for one in judgements
    )
    head = "<tr><th>The paper says</th><th>Verdict</th><th>Evidence (bit/s/Hz)</th></tr>"
    tried = f"Each statement is judged as drawn, and again with: {escape('; '.join(figure.alternatives))}."
    return f"<table><thead>{head}</thead><tbody>{rows}</tbody></table><p>{tried} {READING}</p>"
