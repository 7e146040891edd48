"""What a link cannot carry. The browser holds it, and hands it back after a reload or a lost connection."""

from typing import Any

from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.scenario import DEFAULTS
from nrcal.model.settings import Settings

from .address import opened, pairs_of, query_of
from .state import State

_LOSSES = {
    "fit": "Your amplifier's curve is kept, but its samples and figures were lost. Upload it again to see them.",
    "array": "Your array's capture was lost. Upload it again.",
}


def held(state: State) -> tuple[Any, ...]:
    """Changes whenever the keepsake would."""
    before = state.before_lesson
    pinned = state.pinned or (before and before.pinned)
    curves = state.settings.measured_amplifier, pinned and pinned.measured_amplifier
    return *curves, state.fit is not None, state.array is not None, before and query_of(before)


def keepsake(state: State) -> dict[str, Any]:
    curve, pinned_curve, has_fit, has_array, before = held(state)
    curves = {"curve": curve and curve.plain(), "pinned_curve": pinned_curve and pinned_curve.plain()}
    return curves | {"fit": has_fit, "array": has_array, "before_lesson": before}


def _with_curve(plain: Any) -> Settings:
    return DEFAULTS._replace(measured_amplifier=MeasuredAmplifier.from_plain(plain) if plain else None)


def restored(kept: dict[str, Any] | None) -> tuple[State, list[str]]:
    """A state with the curves, for a link to fill in, and a sentence on each thing that is gone."""
    if not kept:
        return State(), []
    state = State(_with_curve(kept["curve"]), pinned=_with_curve(kept.get("pinned_curve")))
    if isinstance(before := kept.get("before_lesson"), str):
        state = state._replace(before_lesson=opened(state, pairs_of(before))[0])
    return state, [text for name, text in _LOSSES.items() if kept[name]]
