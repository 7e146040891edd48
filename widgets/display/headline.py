"""The row of rates at the current setting."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape

from nrcal.calibration.schemes.scheme import BuiltIn, Scheme
from nrcal.calibration.schemes.table import SchemeLike, scheme_of
from nrcal.evaluation.batch import Batch, Outcome, Query
from nrcal.evaluation.result import Result
from nrcal.model.settings import Settings, total_drift_deg
from nrcal.rates.formulas.paper import ideal_rate
from nrcal.style import IDEAL, Style, two_decimals
from nrcal.views.charts.along import notes_of
from nrcal.views.diagnosis import why_nrc_trails
from nrcal.views.frame import Card

from ..state.state import State
from .messages import PageFrame
from .swatch import swatch

_NO_MISMATCH = "With δ² = θ = 0 all radios are alike, so calibration has nothing to correct."
_WHY_A_GAP = " The gap to ideal hardware comes from the amplifiers' compression and distortion."
_OF_IDEAL = (
    '<span class="does">All radios alike, and perfectly linear</span>'
    '<span class="detail">All rates are per user.</span><span class="origin">The goal</span>'
)


def _card(key: str, style: Style, kinds: set[str], rate: float, pinned: float, rest: str) -> str:
    change = "" if math.isnan(pinned) else f'<span class="change">{two_decimals(rate - pinned, signed=True)}</span>'
    return (
        f'<li data-scheme="{escape(key)}"><span class="name">{swatch(style, kinds)}'
        f"<span>{escape(style.label)}</span></span>"
        f'<span class="rate"><b>{rate:.2f}</b> bit/s/Hz{change}</span>{rest}</li>'
    )


def cards_html(cards: Sequence[Card]) -> str:
    return "".join(
        f'<li class="wordy"><span class="name">{escape(card.name)}</span><span class="rate"><b>{card.rate:.2f}</b> '
        f'bit/s/Hz</span><span class="detail">{escape(card.detail)}</span></li>'
        for card in cards
    )


def _training(result: Result) -> str:
    if result.training_symbols:
        energy = f", {10 ** (result.pilot_energy_db / 10):.2g}× the energy" if result.pilot_energy_db else ""
        return f"{result.training_symbols:,} pilots{energy}"
    return "none" if result.scheme == "uncalibrated" else "none, as it is given the curves"


def _details(scheme: Scheme, result: Result, simulated: Outcome | None) -> str:
    check = "simulating…"
    if isinstance(simulated, Result):
        check = f"simulated {simulated.rate:.2f} ± {max(simulated.rate_error, 0.01):.2f}"
    does = f'<span class="does">{scheme.does}</span>' if isinstance(scheme, BuiltIn) else ""
    cut = f'<span class="lowered">power cut {result.back_off_db:g} dB</span>' if result.back_off_db else ""
    detail = f'<span class="detail" title="Its training: {_training(result)}">{check}</span>'
    return f'{does}{detail}<span class="origin">{scheme.origin}</span>{cut}'


class Headline:
    def __init__(self, state: State) -> None:
        self._state = state
        self._outcomes: dict[tuple[SchemeLike, str], Outcome] = {}
        self._pinned: dict[SchemeLike, float] = {}

    def compute(self, method: str) -> Iterator[float]:
        batch = Batch([Query(self._state.settings, s, method) for s in self._state.options.schemes])
        yield from batch
        self._outcomes |= {(r.scheme, r.method): outcome for r, outcome in batch.outcomes.items()}

    def compute_pinned(self, settings: Settings) -> Iterator[float]:
        options = self._state.options
        batch = Batch([Query(settings, scheme, options.methods[0]) for scheme in options.schemes])
        yield from batch
        self._pinned = {r.scheme: one.rate for r, one in batch.outcomes.items() if isinstance(one, Result)}

    def above(self, frame: PageFrame) -> PageFrame:
        return replace(frame, headline=self._html(), notes=[*frame.notes, *self._notes()])

    def _pair(self, scheme: SchemeLike) -> tuple[Outcome, Outcome | None]:
        formula, simulation = self._state.options.methods
        return self._outcomes[scheme, formula], self._outcomes.get((scheme, simulation))

    def _html(self) -> str:
        state, cards = self._state, []
        for name in state.options.schemes:
            scheme, (result, simulated) = scheme_of(name), self._pair(name)
            if not isinstance(result, Result):
                return f'<li class="refusal">{escape(str(result))}</li>'
            details, pinned = _details(scheme, result, simulated), self._pinned.get(name, math.nan)
            cards.append(_card(scheme.name, scheme.style, {"line", "markers"}, result.rate, pinned, details))
        pinned = ideal_rate(state.pinned) if self._pinned and state.pinned else math.nan
        return "".join(cards) + _card("ideal", IDEAL, {"line"}, ideal_rate(state.settings), pinned, _OF_IDEAL)

    def _notes(self) -> list[str]:
        settings, formula = self._state.settings, self._state.options.methods[0]
        notes = notes_of([self._pair(scheme) for scheme in self._state.options.schemes])
        if settings.delta2 == settings.theta_deg == total_drift_deg(settings) == 0:
            rates = [one.rate for one in self._outcomes.values() if isinstance(one, Result)]
            has_gap = min(rates, default=0) < ideal_rate(settings) - 0.05
            return [_NO_MISMATCH + _WHY_A_GAP if has_gap else _NO_MISMATCH, *notes]
        linear = self._outcomes.get(("linear_rc", formula))
        nonlinear = self._outcomes.get(("perfect_nrc", formula)) or self._outcomes.get(("polynomial_nrc", formula))
        if isinstance(linear, Result) and isinstance(nonlinear, Result) and linear.rate > nonlinear.rate + 0.1:
            notes += why_nrc_trails(linear, nonlinear)
        return notes
