"""Records the finished frames of one state, for every combination of some controls' positions."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from nrcal.views.charts.chart import empty_chart

from ..display.messages import PageFrame
from ..state.address import texts_of, with_texts
from ..state.state import State
from .positions import Positions

_DIGITS = 6  # the readout shows four, and a zoom needs some more
_WORTH_POOLING = 80  # characters
_MOVED_IN_THE_PLOT = {"directions", "pilot_first", "pilot_second"}


def states_at(state: State, positions: Positions) -> list[State]:
    """The last control moves fastest."""
    return [with_texts(state, zip(positions, texts, strict=True))[0] for texts in product(*positions.values())]


def recorded_message(frame: PageFrame, controls: Iterable[str]) -> dict[str, Any]:
    """Without the parts that its step hides, and without advice on a move that is not recorded."""
    shown: Any = frame.lesson and frame.lesson["shown"]
    charts = [
        chart if shown is None or str(position) in shown else empty_chart("", "Not recorded.")
        for position, chart in enumerate(frame.charts, 1)
    ]
    if _MOVED_IN_THE_PLOT.isdisjoint(controls):
        charts = [replace(chart, advice="", pickable=False) for chart in charts]
    headline = frame.headline if shown is None or "cards" in shown else ""
    return replace(frame, charts=charts, headline=headline).message


def recording_of(
    state: State, positions: Positions, messages: list[dict[str, Any]], solution: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """The `Recording` of assets/scripts/sources/recording.js. What frames have in common is stored once."""
    pool: dict[str, int] = {}

    def packed(value: Any) -> Any:
        if isinstance(value, float):
            return float(f"{value:.{_DIGITS}g}")
        if isinstance(value, Mapping):
            value = {key: packed(part) for key, part in value.items()}
        elif isinstance(value, list | tuple):
            value = [packed(part) for part in value]
        elif not isinstance(value, str):
            return value
        text = json.dumps(value, allow_nan=False)
        return {"$": pool.setdefault(text, len(pool))} if len(text) > _WORTH_POOLING else value

    frames = [packed(message) for message in messages]
    parts = {"values": texts_of(state), "positions": positions, "solution": dict(solution or {})}
    return parts | {"frames": frames, "pool": [json.loads(text) for text in pool]}
