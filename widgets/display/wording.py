"""A state's settings in words: for the pinned curves, and for a slide."""

from typing import Any

from nrcal.calibration.schemes.table import scheme_of
from nrcal.model.parameters import Choice, Switch
from nrcal.model.scenario import DEFAULTS, MAIN, PARAMETERS
from nrcal.model.settings import Settings

from ..state.state import State
from .navigation import idle_controls


def _value(parameter: Any, settings: Settings) -> str:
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


def settings_in_words(state: State) -> str:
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
    return _joined(parts)


def training_in_words(settings: Settings) -> str:
    pilots = scheme_of("polynomial_nrc").training_symbols(settings)
    if not settings.pilot_us:
        return f"{pilots:,} pilots in all"
    seconds = pilots * settings.pilot_us / 1e6
    return f"{pilots:,} pilots: {seconds:.2g} s" if seconds < 10 else f"{pilots:,} pilots: {seconds:.0f} s"
