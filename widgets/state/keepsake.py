"""What a link cannot carry. The browser holds it, and hands it to the new session after a lost connection."""

from typing import Any

from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.scenario_file import scenario_document, settings_from
from nrcal.model.settings import Settings

from .address import pairs_of, query_of, with_texts
from .state import State


def held(state: State) -> tuple[Any, ...]:
    """Changes whenever the keepsake would."""
    before = state.before_lesson and (query_of(state.before_lesson), state.before_lesson.pinned)
    return state.pinned, state.settings.measured_amplifier, state.fit is not None, state.array is not None, before


def keepsake(state: State) -> dict[str, Any]:
    pinned, curve, has_fit, has_array, before = held(state)
    return {
        "pinned": pinned and scenario_document(pinned),
        "curve": curve and curve.plain(),
        "fit": has_fit,
        "array": has_array,
        "before_lesson": before and {"query": before[0], "pinned": before[1] and scenario_document(before[1])},
    }


def _pinned(kept: dict[str, Any]) -> Settings | None:
    return settings_from(kept["pinned"], "The pinned curves", on_page=True) if kept["pinned"] else None


def restored(kept: dict[str, Any] | None) -> tuple[State, list[str]]:
    """A fresh state with the pins and the curve, and a sentence on each thing that is gone."""
    state = State()
    if not kept:
        return state, []
    if kept["curve"]:
        state = state._replace(
            settings=state.settings._replace(measured_amplifier=MeasuredAmplifier.from_plain(kept["curve"]))
        )
    if before := kept.get("before_lesson"):
        earlier, _ = with_texts(state, pairs_of(before["query"]))
        state = state._replace(before_lesson=earlier._replace(pinned=_pinned(before)))
    state = state._replace(pinned=_pinned(kept))
    losses = {
        "fit": "The connection is back, with your amplifier's curve. "
        "Its samples and figures were lost: upload it again to see them.",
        "array": "The connection is back, but your array's capture was lost. Upload it again.",
    }
    return state, [text for name, text in losses.items() if kept[name]]
