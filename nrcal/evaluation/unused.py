"""Sentences on what a caller has set, although it changes nothing."""

from collections.abc import Iterable

from ..arrays import DataFrame
from ..model.channels import NOTHING_GIVEN, Given
from ..model.scenario import DEFAULTS, PARAMETERS
from ..model.settings import Settings
from ..rates.methods import METHODS, Formula

OF_RANDOM_HARDWARE = ("delta2", "theta_deg")
_COMPARED = ["rate", "sindr_db", "back_off_db", "radiated_db", "efficiency", "aclr_db"]
_ROUNDING = 1e-9


def ignored_by(subject: str, ignores: dict[str, str], settings: Settings) -> tuple[str, ...]:
    """For the parameters that a method cannot follow, if they are off their defaults. Each reason gets one sentence."""
    labels: dict[str, list[str]] = {}
    for name, reason in ignores.items():
        if getattr(settings, name) != getattr(DEFAULTS, name):
            labels.setdefault(reason, []).append(f"“{PARAMETERS[name].label}”")
    return tuple(f"{subject} ignores {' and '.join(names)}: {reason}." for reason, names in labels.items())


def unused_values(settings: Settings, given: Given = NOTHING_GIVEN, method: str = "") -> tuple[str, ...]:
    """For each parameter that is off its default, but that the method ignores or another value overrides."""
    reasons = {}
    if settings.amplifier != "measured":
        reasons["measured_amplifier"] = f"amplifier is “{settings.amplifier}”. Choose “measured” to use your curve"
    if settings.amplifier != "rapp":
        reasons["smoothness"] = "only the Rapp amplifier has that setting"
    reads_statistics = isinstance(entry := METHODS.get(method), Formula) and entry.reads_statistics
    if given.hardware is not None and not reads_statistics:
        reasons |= dict.fromkeys(OF_RANDOM_HARDWARE, "your hardware replaces the random draw")
    if (channels := given.channels) is not None:
        if channels.precoder is not None:
            reasons["precoder"] = "your function forms the beams"
        if channels.are_own:
            reasons["delay_spread"] = "your channels bring their own delays"
            if settings.trials != len(channels.fading):
                reasons["trials"] = f"the simulation takes {len(channels.fading)} draws from your channels"
    overridden = tuple(
        f"{name} is not used, because {reason}."
        for name, reason in reasons.items()
        if getattr(settings, name) != getattr(DEFAULTS, name)
    )
    return given.notes + overridden + (ignored_by(entry.style.label, entry.ignores, settings) if entry else ())


def without_effect(table: DataFrame, swept: Iterable[str]) -> list[str]:
    """For each swept parameter of a table that moves none of its numbers."""
    notes, swept = [], list(swept)
    keys = [*swept, "scheme", "method", *(["draw"] if "draw" in table else [])]
    for name in swept:
        others = [key for key in keys if key != name]
        numbers = table.dropna(subset="rate").drop_duplicates(keys).groupby(others)[_COMPARED]
        is_compared = (numbers.size() > 1).any()
        if is_compared and not (numbers.max() - numbers.min() > _ROUNDING).any(axis=None):
            notes.append(f"{name} has no effect here: each of its values gives the same numbers.")
    return notes
