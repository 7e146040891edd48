"""The row of rates at the current setting."""

from collections.abc import Iterator, Sequence
from html import escape

from nrcal.calibration.schemes.table import SchemeLike, style_of
from nrcal.evaluation.batch import Batch, Outcome, Request
from nrcal.evaluation.result import Result
from nrcal.rates.formulas.paper import ideal_rate
from nrcal.style import IDEAL, Style
from nrcal.views.charts.along import notes_of
from nrcal.views.diagnosis import why_nrc_trails
from nrcal.views.frame import Card

from ..session.state import State
from .swatch import swatch

_NO_MISMATCH = "With δ² = θ = 0 all radios are alike, so calibration has nothing to correct."
_WHY_A_GAP = " The gap to ideal hardware is compression and distortion, which back-off and predistortion reduce."


def _card(
    style: Style, kinds: set[str], rate: float, detail: str, scheme: str = "ideal", back_off_db: float = 0
) -> str:
    lowered = f'<span class="lowered">backed off <span>{back_off_db:g} dB</span></span>' if back_off_db else ""
    return (
        f'<li data-scheme="{escape(scheme)}"><span class="name">{swatch(style, kinds)}{escape(style.label)}</span>'
        f'<span class="rate"><b>{rate:.2f}</b> bit/s/Hz</span>{lowered}<span class="detail">{detail}</span></li>'
    )


def cards_html(cards: Sequence[Card]) -> str:
    return "".join(
        f'<li class="wordy"><span class="name">{escape(card.name)}</span><span class="rate"><b>{card.rate:.2f}</b> '
        f'bit/s/Hz</span><span class="detail">{escape(card.detail)}</span></li>'
        for card in cards
    )


def _training(result: Result) -> str:
    if result.training_symbols:
        louder = f" at {result.pilot_energy_db:+.1f} dB" if result.pilot_energy_db else ""
        return f"{result.training_symbols:,} pilots{louder}"
    return "no training" if result.scheme == "uncalibrated" else "is given the curves"


class Headline:
    def __init__(self, state: State) -> None:
        self._state = state
        self._outcomes: dict[tuple[SchemeLike, str], Outcome] = {}

    def compute(self, method: str) -> Iterator[float]:
        batch = Batch([Request(self._state.settings, s, method) for s in self._state.options.schemes])
        yield from batch
        self._outcomes |= {(r.scheme, r.method): outcome for r, outcome in batch.outcomes.items()}

    def html(self) -> str:
        formula, simulation = self._state.options.methods
        cards = []
        for scheme in self._state.options.schemes:
            result, simulated = self._outcomes[scheme, formula], self._outcomes.get((scheme, simulation))
            if not isinstance(result, Result):
                return f'<li class="refusal">{escape(str(result))}</li>'
            detail = "simulating…"
            if isinstance(simulated, Result):
                detail = f"simulated {simulated.rate:.2f} ± {max(simulated.rate_error, 0.01):.2f}"
            cards.append(
                _card(
                    style_of(scheme),
                    {"line", "markers"},
                    result.rate,
                    f"{detail}<br>{_training(result)}",
                    result.scheme,
                    result.back_off_db,
                )
            )
        ideal = _card(IDEAL, {"line"}, ideal_rate(self._state.settings), "per user,<br>for reference")
        return "".join(cards) + ideal

    def notes(self) -> list[str]:
        settings, (formula, simulation) = self._state.settings, self._state.options.methods
        notes = notes_of(
            [
                (self._outcomes.get((s, formula)), self._outcomes.get((s, simulation)))
                for s in self._state.options.schemes
            ]
        )
        if settings.delta2 == settings.theta_deg == settings.drift_deg == 0:
            rates = [one.rate for one in self._outcomes.values() if isinstance(one, Result)]
            has_gap = min(rates, default=0) < ideal_rate(settings) - 0.05
            return [_NO_MISMATCH + _WHY_A_GAP * has_gap, *notes]
        linear = self._outcomes.get(("linear_rc", formula))
        nonlinear = self._outcomes.get(("perfect_nrc", formula)) or self._outcomes.get(("polynomial_nrc", formula))
        if isinstance(linear, Result) and isinstance(nonlinear, Result) and linear.rate > nonlinear.rate + 0.1:
            notes += why_nrc_trails(linear, nonlinear)
        return notes
