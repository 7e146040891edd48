"""What several views share: a parameter along an axis, and outcomes as series."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from ...calibration.schemes.table import SchemeLike
from ...evaluation.batch import Batch, Outcome, Query
from ...evaluation.result import Result
from ...evaluation.unused import ignored_by
from ...model.parameters import Logarithmic, axis_label
from ...model.scenario import PARAMETERS
from ...model.settings import Settings
from ...rates.methods import METHODS, NO_DRIFT, PAPER, RAPP_ONLY
from ...style import Style
from ...work.steps import part_of
from ..diagnosis import disagreements, formula_warnings
from ..frame import Frame, Steps
from .chart import Axis, Chart, Series, empty_chart, y_values

Reading = Callable[[Result], float]

YOUR_SETTING = "The vertical line marks your setting."
_ROUGH_TRIALS = 20
_WORTH_A_COARSE_FRAME = 0.02  # seconds for three points; quicker than that, the whole curve is nearly as soon
_POINTS = 11  # each needs its own training, but along the SNR all share one
_SNR_POINTS, _FEW_VALUES = 21, 16
_LOG_POINTS = 17
_LOG_AXES, _EVEN_AXES = ("pilots", "interval_s"), ("coupling_decay", "path_compensation")
_FLAT = 1e-9
_LOWEST_SINDR_DB = -60


def grid_of(name: str) -> list[float]:
    """Points over a slider's range. Decibels and exponents are evenly spaced, and the rest crowd at the low end."""
    parameter = PARAMETERS[name]
    low, high = parameter.softbounds
    if isinstance(parameter, Logarithmic):
        return parameter.spread(_LOG_POINTS)
    if parameter.whole and high - low < _FEW_VALUES:
        return list(range(low, high + 1))
    if parameter.unit == "dB" or name in _EVEN_AXES:
        return np.linspace(low, high, _SNR_POINTS if name == "snr_db" else _POINTS).tolist()
    part = np.linspace(0, 1, _POINTS)[1:-1]
    inner = low * (high / low) ** part if name in _LOG_AXES else low + (high - low) * part**2
    rounded = (float(f"{value:.2g}") for value in inner)
    return sorted({low, high, *(round(value) if parameter.whole else value for value in rounded)})


def without_effect(name: str, settings: Settings) -> str:
    """The end of a sentence on results that do not change along this parameter."""
    reason = ""
    if name == "smoothness" and settings.amplifier != "rapp":
        reason = ": only the Rapp amplifier has it"
    elif name == "min_aclr_db" and settings.power_control != "compliant":
        reason = f": it acts when the power is “{PARAMETERS['power_control'].choices['compliant']}”"
    elif name == "interval_s":
        reason = ": it acts once the pilots take time, or the phases drift"
    return f"“{PARAMETERS[name].label}” has no effect on them{reason}."


def sindr_db(result: Result) -> float:
    """A gap where next to no signal arrives. Rounding would put it near −300 dB, and flatten the other curves."""
    return result.sindr_db if result.sindr_db >= _LOWEST_SINDR_DB else np.nan


def is_flat(values: Any) -> bool:
    known = np.asarray(values)[np.isfinite(values)]
    return known.size > 1 and bool(np.ptp(known) < _FLAT)


class Along:
    """Outcomes along one parameter, with the others held at their settings."""

    def __init__(self, settings: Settings, parameter: str) -> None:
        self.settings, self.parameter = settings, parameter
        self.current = getattr(settings, parameter)
        grid = grid_of(parameter)
        self.line_points = sorted({*grid, self.current})
        self.marker_points = grid[::2]
        self._outcomes: dict[tuple[float, SchemeLike, str], Outcome] = {}
        self.is_simulated_here = False  # at the current setting, with all the trials

    def at(self, value: float) -> Settings:
        return self.settings.at(self.parameter, value)

    def compute(
        self, points: Iterable[float], pairs: Sequence[tuple[SchemeLike, str]], rough: bool = False
    ) -> Iterator[float]:
        """Evaluate each scheme and method at each point, yielding the progress."""
        places = [(value, *pair) for value in points for pair in pairs]
        trials = min(self.settings.trials, _ROUGH_TRIALS) if rough else self.settings.trials
        settings = {value: self.at(value)._replace(trials=trials) for value, _, _ in places}
        batch = Batch([Query(settings[value], scheme, method) for value, scheme, method in places])
        yield from batch
        self._outcomes |= zip(places, map(batch.outcomes.__getitem__, batch.queries), strict=True)

    def draw_lines(self, pairs: Sequence[tuple[SchemeLike, str]], frame: Callable[[], Frame]) -> Steps:
        """The formulas' frame. Where each point needs training or a search of its own, a coarse one comes first."""
        points, is_searched = self.line_points, self.settings.power_control != "published"
        if self.parameter != "snr_db" or is_searched:
            began = time.monotonic()
            self.line_points = sorted({points[0], self.current, points[-1]})
            yield from self.compute(self.line_points, pairs)
            if time.monotonic() - began > _WORTH_A_COARSE_FRAME:
                yield replace(frame(), is_coarse=True)
            self.line_points = points
        yield from self.compute(points, pairs)
        yield frame()

    def simulate(self, pairs: Sequence[tuple[SchemeLike, str]], frame: Callable[[], Frame]) -> Steps:
        """Markers from a few trials first, with wider error bars; then from all. Near ones come first."""
        nearest_first = sorted(self.marker_points, key=lambda value: abs(value - self.current))
        # Along the SNR all points share one simulation.
        groups = [nearest_first] if self.parameter == "snr_db" else [[value] for value in nearest_first]
        rounds = [*((g, True) for g in groups), ([self.current], False), *((g, False) for g in groups)]
        for index, (points, rough) in enumerate(rounds):
            yield from part_of(self.compute(points, pairs, rough), index, len(rounds))
            self.is_simulated_here |= not rough
            if index != len(groups) or len(groups) > 1:
                yield frame()

    def outcome(self, scheme: SchemeLike, method: str, value: float | None = None) -> Outcome | None:
        return self._outcomes.get((self.current if value is None else value, scheme, method))

    def values(self, points: Sequence[float], scheme: SchemeLike, method: str, quantity: str | Reading) -> Any:
        """NaN where there is no result, or none yet. A text names an attribute of `Result`."""
        read = attrgetter(quantity) if isinstance(quantity, str) else quantity
        outcomes = (self.outcome(scheme, method, value) for value in points)
        return np.array([read(one) if isinstance(one, Result) else np.nan for one in outcomes])

    def line(self, style: Style, scheme: SchemeLike, method: str, quantity: str | Reading) -> Series:
        values = self.values(self.line_points, scheme, method, quantity)
        return Series(style, self.line_points, values, source=method)

    def markers(
        self, style: Style, scheme: SchemeLike, method: str, quantity: str | Reading, error: Reading | None = None
    ) -> Series:
        points = [x for x in self.marker_points if isinstance(self.outcome(scheme, method, x), Result)]
        errors = error and self.values(points, scheme, method, error)
        return Series(style, points, self.values(points, scheme, method, quantity), "markers", errors, method)

    def sindr_markers(self, scheme: SchemeLike, simulation: str) -> Series:
        return self.markers(METHODS[simulation].style, scheme, simulation, sindr_db, lambda one: one.sindr_db_error)

    def notes(self, schemes: Sequence[SchemeLike], methods: tuple[str, str]) -> list[str]:
        """On the results at the current setting."""
        pairs = [(self.outcome(scheme, methods[0]), self.outcome(scheme, methods[1])) for scheme in schemes]
        return notes_of(pairs if self.is_simulated_here else [(formula, None) for formula, _ in pairs])

    def notes_on_the_paper(self, scheme: SchemeLike) -> list[str]:
        """Where its formulas miss or have no result, and what they ignore, here or along the axis."""
        notes = self._refusals(scheme, "prop1") or self._refusals(scheme, "prop3")
        if scheme != "uncalibrated":
            notes.append("Lemma 1 and Prop. 3 describe the uncalibrated link only, so they are not drawn.")
        elif self.is_simulated_here:
            notes = formula_warnings(self.settings) + notes
        found = [one for (_, name, _), one in self._outcomes.items() if name == scheme and isinstance(one, Result)]
        if sunk := [one.method for one in found if one.sindr_db < _LOWEST_SINDR_DB]:
            labels = " and ".join(METHODS[method].style.label for method in dict.fromkeys(sunk))
            notes.append(
                f"By {labels}, next to no signal arrives. An SINDR under −{-_LOWEST_SINDR_DB} dB is not drawn."
            )
        end = self.at(self.line_points[-1])
        ignores = {"The paper's theory": PAPER, "Prop. 3, like Lemma 1,": NO_DRIFT, "Prop. 3": RAPP_ONLY}
        return notes + [note for subject, names in ignores.items() for note in ignored_by(subject, names, end)]

    def _refusals(self, scheme: SchemeLike, method: str) -> list[str]:
        """Why the current setting has no result, or else why a line has a gap."""
        for value in (self.current, *reversed(self.line_points)):
            if isinstance(outcome := self.outcome(scheme, method, value), ValueError):
                return [str(outcome) if value == self.current else f"A curve has a gap. {outcome}"]
        return []

    def chart(self, title: str, caption: str, label: str, series: Sequence[Series], **span: Any) -> Chart:
        has_result = any(isinstance(one, Result) for one in self._outcomes.values())  # a limit's line alone is none
        if not (has_result and any(np.isfinite(one.y).any() for one in series)):
            refusal = next((one for one in self._outcomes.values() if isinstance(one, ValueError)), None)
            return empty_chart(title, str(refusal or "Simulating…"))
        lines = [one.y for one in series if one.kind == "line" and np.isfinite(one.y).any()]
        if lines and all(map(is_flat, lines)):
            caption = f"The lines are flat, because {without_effect(self.parameter, self.settings)} {caption}"
        y = Axis.around(label, y_values(series), **span)
        return Chart(
            title,
            caption,
            parameter_axis(self.parameter, *PARAMETERS[self.parameter].softbounds),
            y,
            series,
            current=self.current,
        )


def parameter_axis(name: str, low: float, high: float) -> Axis:
    parameter = PARAMETERS[name]
    if name in _LOG_AXES:
        return Axis(axis_label(parameter), low / 1.15, high * 1.15, log=True, name=name)
    return replace(Axis.spanning(axis_label(parameter), low, high, whole=parameter.whole), name=name)


def notes_of(pairs: Sequence[tuple[Outcome | None, Outcome | None]]) -> list[str]:
    """For each scheme's formula and simulation. The latter's notes are added only where they tell more."""
    notes = disagreements(pairs)
    for pair in pairs:
        found = [one.notes for one in pair if isinstance(one, Result)]
        notes += sorted(found, key=lambda texts: -len(texts))[0] if found else ()
    return list(dict.fromkeys(notes))


def plane(title: str, caption: str, series: Sequence[Series]) -> Chart:
    """Dots in the complex plane, with both axes at one scale."""
    x = Axis.around("Real part", [one.x for one in series], include=[0], least=0.5)
    y = Axis.around("Imaginary part", [one.y for one in series], least=0.5)
    return Chart(title, caption, x, y, series, square_units=True)
