"""What a figure recipe is made of, and how it is computed over hardware draws."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, decibels
from ...evaluation.batch import Batch, Query, result_of
from ...evaluation.sweep import mean_and_error
from ...model.scenario import DEFAULTS, changed
from ...model.settings import Settings, nth_draw
from ...rates.formulas.paper import prop2
from ...rates.methods import METHODS, PAPERS_PAIR, is_simulation
from ...style import Style
from ...work.steps import part_of
from ..charts.along import parameter_axis
from ..charts.chart import Axis, Chart, Series, y_values
from ..charts.measures import MEASURES

DRAWS = 12
TRIALS = 40
WEAKEST = "weakest_sindr_db"  # a source: the worst user by Prop. 1
_PROP2: dict[str, Callable[[Any], float]] = {
    "base_station_loss": lambda split: split.base_station_loss,
    "user_loss": lambda split: split.user_loss,
    "prop2": lambda split: split.ideal - split.base_station_loss - split.user_loss,
}


class Curve(NamedTuple):
    key: str
    style: Style
    changes: dict[str, Any]
    scheme: str = "uncalibrated"
    sources: tuple[str, ...] = PAPERS_PAIR  # methods or terms of Prop. 2; the first two are drawn


class Plot(NamedTuple):
    title: str
    parameter: str
    values: Sequence[float]
    curves: Sequence[Curve]
    reading: str  # the caption's first sentence
    y_label: str = MEASURES["mean"].axis


@dataclass(frozen=True, eq=False)
class Verdict:
    statement: str  # the paper's, in our words
    checks: Array  # whether each point that was compared bears it out
    evidence: str
    sense: str = ""  # how it was read, if it can be read in several ways
    settings: str = ""  # the alternative under which it was judged, if not as drawn

    def __post_init__(self) -> None:
        if not self.checks.size:
            raise ValueError(f"“{self.statement}” cannot be judged, because no points were compared.")

    @property
    def holds(self) -> bool:
        return bool(self.checks.all())

    @property
    def word(self) -> str:
        return "holds" if self.holds else "fails"


class Judgement(NamedTuple):
    """One statement, judged under every plausible reading. The first is the figure as drawn."""

    statement: str
    verdicts: list[Verdict]

    @property
    def outcome(self) -> str:
        holding = [verdict.holds for verdict in self.verdicts]
        return "holds" if all(holding) else "depends" if any(holding) else "does not hold"

    @property
    def evidence(self) -> str:
        """Each sense as drawn, and then the settings that overturn the first."""
        drawn = [one for one in self.verdicts if not one.settings]
        if len(drawn) == 1 and self.outcome != "depends":
            return drawn[0].evidence
        sentences = [f"It {one.word} {one.sense or 'as drawn'}. {one.evidence}" for one in drawn]
        others = [one for one in self.verdicts if one.holds != drawn[0].holds]
        if others and all(one.settings for one in others):  # else the sense decides, under whatever settings
            where = "; ".join(f"{one.sense} with {one.settings}".strip() for one in others)
            sentences.append(f"It {others[0].word} {where}.")
        return " ".join(sentences)


class Means:
    """Means over the hardware draws, by curve: `means("key")` is simulated, `means("key", "prop1")` is not."""

    def __init__(self, samples: dict[tuple[str, str], list[Array]]) -> None:
        self._samples = samples

    def __call__(self, key: str, source: str = PAPERS_PAIR.simulation) -> Array:
        return self.each(key, source).mean(axis=0)

    def each(self, key: str, source: str = PAPERS_PAIR.simulation) -> Array:
        """The draws behind a mean, (draws, points)."""
        return np.array(self._samples[key, source])


@dataclass(frozen=True)
class Figure:
    number: int
    title: str
    settings: dict[str, Any]
    stated: str  # what the paper gives
    ours: str  # what it leaves open, and our choice
    plots: Sequence[Plot]
    judge: Callable[[Means], list[Verdict]]
    # The same figure under other plausible values of what the paper omits, by the words that describe them.
    alternatives: Mapping[str, "Figure"] = field(default_factory=dict)

    def but(self, **settings: Any) -> "Figure":
        return replace(self, settings=self.settings | settings)

    @property
    def base(self) -> Settings:
        return changed(DEFAULTS, trials=TRIALS, **self.settings)

    @property
    def last_curve(self) -> Settings:
        """The settings of one curve, for the sliders."""
        return changed(DEFAULTS, **(self.settings | self.plots[0].curves[-1].changes))


class FigureRun:
    """Iterate to compute; each step yields the fraction done. Charts need two finished draws."""

    def __init__(self, figure: Figure, draws: int = DRAWS) -> None:
        if draws < 2:
            raise ValueError(f"draws must be at least 2 for error bars, not {draws}.")
        self.figure, self.draws, self.finished = figure, draws, 0
        self._samples: dict[tuple[str, str], list[Array]] = {}

    def __iter__(self) -> Iterator[float]:
        for draw in range(self.draws):
            base = nth_draw(self.figure.base, draw)
            lines = {
                (curve.key, source): [
                    Query(changed(base, **curve.changes, **{plot.parameter: x}), curve.scheme, source)
                    for x in plot.values
                ]
                for plot in self.figure.plots
                for curve in plot.curves
                for source in curve.sources
            }
            batch = Batch([r for line in lines.values() for r in line if r.method in METHODS])
            for done in batch:
                yield (draw + done) / self.draws
            for key, line in lines.items():
                self._samples.setdefault(key, []).append(np.array([_value(batch, request) for request in line]))
            self.finished += 1
            yield self.finished / self.draws

    def finish(self) -> "FigureRun":
        for _ in self:
            pass
        return self

    def verdicts(self) -> list[Verdict]:
        return self.figure.judge(Means(self._samples))

    def charts(self) -> list[Chart]:
        return [self._chart(plot) for plot in self.figure.plots]

    def _chart(self, plot: Plot) -> Chart:
        drawn, series = [(curve, source) for curve in plot.curves for source in curve.sources[:2]], []
        simulated = any(is_simulation(source) for _, source in drawn)
        for curve, source in drawn:
            mean, error = mean_and_error(self._samples[curve.key, source])
            if is_simulation(source):
                series.append(Series(curve.style, plot.values, mean, "markers", error, source))
            else:  # bars on both would overlap
                series.append(Series(curve.style, plot.values, mean, "line", None if simulated else error, source))
        reading = (
            "Lines come from the paper's formula (Prop. 1), and markers from a Monte Carlo simulation."
            if simulated
            else "Lines come from the paper's Prop. 2, which splits the loss between the base station and the users."
        )
        return Chart(
            f"Fig. {self.figure.number}{plot.title}",
            f"{plot.reading} {reading} Bars show one standard error over {self.finished} random draws of the hardware.",
            parameter_axis(plot.parameter, plot.values[0], plot.values[-1]),
            Axis.around(plot.y_label, y_values(series), include=[0]),
            series,
        )


def judged(run: FigureRun) -> Generator[float, None, list[Judgement]]:
    """The statements about a finished figure, which is computed again under each alternative. Yields progress."""
    verdicts, alternatives = run.verdicts(), run.figure.alternatives
    for index, (settings, figure) in enumerate(alternatives.items()):
        other = FigureRun(figure, run.draws)
        yield from part_of(other, index, len(alternatives))
        verdicts += [replace(one, settings=settings) for one in other.verdicts()]
    statements = dict.fromkeys(verdict.statement for verdict in verdicts)
    return [Judgement(text, [one for one in verdicts if one.statement == text]) for text in statements]


def _value(batch: Batch, request: Query) -> float:
    settings, scheme, source = request
    if source in _PROP2:
        return _PROP2[source](prop2(settings, scheme))
    if source == WEAKEST:
        return float(decibels(result_of(settings, scheme, "prop1").sindr.min()))
    return batch.result(request).rate
