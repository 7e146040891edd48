"""What a link cannot carry. The browser holds it, and hands it to the new session after a lost connection."""

from typing import Any

from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.scenario_file import scenario_document, settings_from

from .state import State


def held(state: State) -> tuple[Any, ...]:
    """Changes whenever the keepsake would."""
    return state.pinned, state.settings.measured_amplifier, state.fit is not None, state.array is not None


def keepsake(state: State) -> dict[str, Any]:
    pinned, curve, has_fit, has_array = held(state)
    return {
        "pinned": pinned and scenario_document(pinned),
        "curve": curve and curve.plain(),
        "fit": has_fit,
        "array": has_array,
    }


def restored(kept: dict[str, Any] | None) -> tuple[State, list[str]]:
    """A fresh state with the pins and the curve, and a sentence on each thing that is gone."""
    state = State()
    if not kept:
        return state, []
    if kept["curve"]:
        state = state._replace(
            settings=state.settings._replace(measured_amplifier=MeasuredAmplifier.from_plain(kept["curve"]))
        )
    if kept["pinned"]:
        state = state._replace(pinned=settings_from(kept["pinned"], "The pinned curves", on_page=True))
    losses = {
        "fit": "The connection is back, with your amplifier's curve. "
        "Its samples and figures were lost: upload it again to see them.",
        "array": "The connection is back, but your array's capture was lost. Upload it again.",
    }
    return state, [text for name, text in losses.items() if kept[name]]
