"""The row of rates at the current setting."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape

import numpy as np

from nrcal.arrays import Array
from nrcal.calibration.schemes.scheme import BuiltIn
from nrcal.calibration.schemes.table import SchemeLike, scheme_of
from nrcal.evaluation.batch import Batch, Outcome, Query
from nrcal.evaluation.result import Result
from nrcal.model.settings import Settings, total_drift_deg
from nrcal.rates.formulas.paper import ideal_rate, ideal_user_rates
from nrcal.style import IDEAL, Style, two_decimals
from nrcal.views.charts.along import notes_of
from nrcal.views.charts.many_arrays import BASELINE, IDEAL_HARDWARE, PERCENTILES
from nrcal.views.diagnosis import why_nrc_trails
from nrcal.views.frame import Card

from ..state.state import State
from .messages import PageFrame
from .swatch import swatch

_NO_MISMATCH = "With δ² = θ = 0 all radios are alike, so calibration has nothing to correct."
_WHY_A_GAP = " The gap to ideal hardware comes from the amplifiers' compression and distortion."
_BEST_FOR_THE_MEAN = "Each scheme's power is the best one for the users' mean rate, and not for the worst user."
_WON_BY = {"mean": "mean", "worst": "worst user", "sum": "mean"}

Spread = Mapping[tuple[SchemeLike, str], Array]


def _line(kind: str, text: str, tip: str = "") -> str:
    return f'<span class="{kind}"' + (f' title="{escape(tip)}"' if tip else "") + f">{escape(text)}</span>"


def _card(key: SchemeLike, rate: float, rest: str, pinned: float = math.nan) -> str:
    style: Style = IDEAL if key == IDEAL_HARDWARE else scheme_of(key).style
    name, kinds = (key, {"line"}) if key == IDEAL_HARDWARE else (scheme_of(key).name, {"line", "markers"})
    change = "" if math.isnan(rate - pinned) else _line("change", two_decimals(rate - pinned, signed=True))
    number = "<b>–</b> no result" if math.isnan(rate) else f"<b>{rate:.2f}</b> {_line('unit', 'bit/s/Hz')}"
    return (
        f'<li data-scheme="{escape(str(name))}"><span class="name">{swatch(style, kinds)}'
        f'<span>{escape(style.label)}</span></span><span class="rate">{number}{change}</span>{rest}</li>'
    )


def cards_html(cards: Sequence[Card]) -> str:
    return "".join(
        f'<li class="wordy">{_line("name", card.name)}<span class="rate"><b>{card.rate:.2f}</b> bit/s/Hz</span>'
        f"{_line('detail', card.detail)}</li>"
        for card in cards
    )


def _training(result: Result) -> str:
    if result.training_symbols:
        energy = f", {10 ** (result.pilot_energy_db / 10):.2g}× the energy" if result.pilot_energy_db else ""
        return f"{result.training_symbols:,} pilots{energy}"
    return "none" if result.scheme == "uncalibrated" else "none, as it is given the curves"


def _details(result: Result, simulated: Outcome | None) -> str:
    scheme, check = result._link.scheme, "simulating…"
    if isinstance(simulated, Result):
        check = f"simulated {simulated.rate:.2f} ± {max(simulated.rate_error, 0.01):.2f}"
    lines = [
        _line("does", scheme.does if isinstance(scheme, BuiltIn) else scheme.origin, scheme.origin),
        _line("detail", check, f"The ± covers the fading on this one array. Its training: {_training(result)}"),
        _line("worst", f"worst user {result.worst_rate:.2f}"),
        _line("lowered", f"power cut {result.back_off_db:g} dB") if result.back_off_db else "",
    ]
    return "".join(lines)


def _spread_card(key: SchemeLike, spread: Spread, measure: str) -> str:
    """Schemes share their draws, so a gap is judged array by array."""
    rates, worst = spread[key, "mean"], spread[key, "worst"]
    low, high = np.percentile(rates, PERCENTILES)
    lines = [
        _line("does", f"mean rate {low:.2f} to {high:.2f} in eight arrays of ten"),
        _line("worst", f"worst user {worst.mean():.2f}", "The mean over the arrays"),
    ]
    if key not in (BASELINE, IDEAL_HARDWARE) and np.isfinite(spread[BASELINE, measure]).all():
        wins = (spread[key, measure] > spread[BASELINE, measure]).sum()
        lines.append(_line("wins", f"{_WON_BY[measure]} beats Linear RC in {wins} of {rates.size}"))
    return _card(key, float(rates.mean()), "".join(lines) if np.isfinite(rates).all() else "")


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
        self._pinned[IDEAL_HARDWARE] = ideal_rate(settings)

    def above(self, frame: PageFrame) -> PageFrame:
        formulas = [self._pair(scheme)[0] for scheme in self._state.options.schemes]
        refusals = [str(one) for one in formulas if not isinstance(one, Result)]
        if len(refusals) == len(formulas):
            return replace(frame, headline=f'<li class="refusal">{escape(refusals[0])}</li>')
        return replace(frame, headline=self._html(frame.spread), notes=[*refusals, *frame.notes, *self._notes()])

    def _pair(self, scheme: SchemeLike) -> tuple[Outcome, Outcome | None]:
        formula, simulation = self._state.options.methods
        return self._outcomes[scheme, formula], self._outcomes.get((scheme, simulation))

    def _html(self, spread: Spread | None) -> str:
        options, cards = self._state.options, []
        if spread is not None:
            return "".join(_spread_card(key, spread, options.measure) for key in (*options.schemes, IDEAL_HARDWARE))
        for scheme in options.schemes:
            result, simulated = self._pair(scheme)
            if isinstance(result, Result):
                cards.append(
                    _card(scheme, result.rate, _details(result, simulated), self._pinned.get(scheme, math.nan))
                )
            else:
                cards.append(_card(scheme, math.nan, _line("does", "A note below says why.", str(result))))
        ideal = ideal_user_rates(self._state.settings)
        lines = _line("does", "All radios alike, and perfectly linear") + _line("detail", "Rates are means.")
        lines += _line("worst", f"worst user {ideal.min():.2f}")
        return "".join(cards) + _card(IDEAL_HARDWARE, ideal.mean(), lines, self._pinned.get(IDEAL_HARDWARE, math.nan))

    def _notes(self) -> list[str]:
        settings, options = self._state.settings, self._state.options
        notes, formula = notes_of([self._pair(scheme) for scheme in options.schemes]), options.methods[0]
        if options.measure == "worst" and settings.power_control != "published":
            notes.append(_BEST_FOR_THE_MEAN)
        if settings.delta2 == settings.theta_deg == total_drift_deg(settings) == 0:
            rates = [one.rate / (1 - one.training_share) for one in self._outcomes.values() if isinstance(one, Result)]
            return [_NO_MISMATCH + _WHY_A_GAP if min(rates) < ideal_rate(settings) - 0.05 else _NO_MISMATCH, *notes]
        linear = self._outcomes.get(("linear_rc", formula))
        nonlinear = self._outcomes.get(("perfect_nrc", formula)) or self._outcomes.get(("polynomial_nrc", formula))
        if isinstance(linear, Result) and isinstance(nonlinear, Result) and linear.rate > nonlinear.rate + 0.1:
            notes += why_nrc_trails(linear, nonlinear)
        return notes
