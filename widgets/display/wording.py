"""A state's settings in words: for the pinned curves, and for a slide."""

from typing import Any

from nrcal.calibration.schemes.table import scheme_of
from nrcal.model.parameters import Choice, Switch
from nrcal.model.scenario import DEFAULTS, MAIN, PARAMETERS
from nrcal.model.settings import Settings
from nrcal.rates.methods import METHODS
from nrcal.views.charts.chart import Chart
from nrcal.views.options import OPTIONS, Options

from ..state.state import State
from .navigation import VIEWS, idle_controls

_THE_SCHEME = ("beam_scheme", "damage_scheme", "accuracy_scheme", "inside")


def _value(parameter: Any, settings: Settings | Options) -> str:
    value = getattr(settings, parameter.name)
    if isinstance(parameter, Choice):
        return f"“{parameter.choices[value]}”"
    if isinstance(parameter, Switch):
        return "on" if value else "off"
    unit = parameter.unit if parameter.unit in ("", "°") else f" {parameter.unit}"
    return parameter.to_text(value).replace("-", "−") + unit


def _moved_since(pinned: Settings, settings: Settings) -> list[Any]:
    return [one for name, one in PARAMETERS.items() if getattr(pinned, name) != getattr(settings, name)]


def _had_another_curve(pinned: Settings, settings: Settings) -> bool:
    return pinned.amplifier == "measured" and pinned.measured_amplifier != settings.measured_amplifier


def pin_in_words(state: State) -> str:
    if (pinned := state.pinned) is None:
        return ""
    changes = [
        f"{one.label} from {_value(one, pinned)} to {_value(one, state.settings)}"
        for one in _moved_since(pinned, state.settings)
    ]
    if _had_another_curve(pinned, state.settings):
        changes.append("the measured amplifier")
    if not changes:
        return "These curves are pinned. Move a slider to compare."
    return f"The faint curves are the pinned ones. Since then you changed: {'; '.join(changes)}."


def pinned_settings_in_words(state: State) -> str:
    """What sets the pinned curves apart from the others."""
    if (pinned := state.pinned) is None:
        return ""
    parts = [f"{one.label} {_value(one, pinned)}" for one in _moved_since(pinned, state.settings)]
    if _had_another_curve(pinned, state.settings):
        parts.append("another measured amplifier")
    return f"Faint curves: {_joined(parts) or 'the same settings'}"


def _joined(parts: list[str]) -> str:
    return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") if len(part) < 40 else part for part in parts)


def _schemes_and_methods(state: State, chart: Chart) -> list[str]:
    """What defines a plot, although its legend may not say so."""
    controls, options = VIEWS[state.view].controls, state.options
    parts = [f"Scheme {_value(OPTIONS[name], options)}" for name in _THE_SCHEME if name in controls]
    sources = {word for one in chart.series for word in one.source.split()}
    methods = [name for name in METHODS if name in sources] or (options.methods[:1] if "pair" in controls else ())
    if methods:
        parts.append(f"Methods: {', '.join(METHODS[name].style.label for name in methods)}")
    if "arrays" in controls and options.arrays > 1 and any(one.kind == "area" for one in chart.series):
        parts.append(f"{options.arrays} arrays")
    return parts


def settings_in_words(state: State, chart: Chart | None = None) -> str:
    """The main settings and every changed one, as far as they act on this view."""
    idle, settings = idle_controls(state), state.settings
    names = [
        name for name in PARAMETERS if name in (*MAIN, "seed") or getattr(settings, name) != getattr(DEFAULTS, name)
    ]
    parts = [f"{PARAMETERS[name].label} {_value(PARAMETERS[name], settings)}" for name in names if name not in idle]
    if state.view == "beams":
        directions = ", ".join(f"{one:g}°" for one in state.options.directions).replace("-", "−")
        parts.insert(0, f"{state.options.beam_antennas} antennas, users at {directions}")
    if state.view == "figures":
        parts = [
            f"The settings of Fig. {state.options.figure} in Nie et al., arXiv:2009.14481, as nrcal completes them"
        ]
    return _joined([*(_schemes_and_methods(state, chart) if chart else ()), *parts])


def training_in_words(settings: Settings) -> str:
    pilots = scheme_of("polynomial_nrc").training_symbols(settings)
    if not settings.pilot_us:
        return f"{pilots:,} pilots in all"
    seconds = pilots * settings.pilot_us / 1e6
    return f"{pilots:,} pilots: {seconds:.2g} s" if seconds < 10 else f"{pilots:,} pilots: {seconds:.0f} s"
