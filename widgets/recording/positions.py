"""The positions at which a control is recorded, as the texts of a link."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from nrcal.model.parameters import Angles, Choices, Logarithmic, Quantity, Switch
from nrcal.model.scenario import PARAMETERS
from nrcal.views.options import OPTIONS

from ..state.address import texts_of
from ..state.state import State

MOST_POSITIONS, MOST_FRAMES = 26, 160
_FEWEST_POSITIONS = 5
_DRAGGED_DEGREES = 60  # a user is recorded up to this far from broadside

Positions = dict[str, list[str]]


def _round_numbers(low: float, high: float, step: float, most: int) -> list[float]:
    """Both ends, and between them the multiples of the smallest round stride that leaves at most so many."""
    strides = (step * factor * 10**decade for decade in range(12) for factor in (1, 2, 4, 5))
    stride = next(one for one in strides if (high - low) / one <= most - 1 + 1e-9)
    between = range(math.ceil(low / stride + 0.5), math.floor(high / stride - 0.5) + 1)
    return [low, *(round(count * stride, 9) for count in between), high]


def _slider(name: str, control: Any, state: State, most: int, limits: Mapping[str, int]) -> list[str]:
    if isinstance(control, Logarithmic):
        return [control.to_text(value) for value in control.spread(most)]
    if isinstance(control, Quantity):
        low, high = control.softbounds
        values = _round_numbers(low, min(high, limits.get(name, high)), control.step, most)
        return [control.to_text(value) for value in values]
    # One user moves: the one who should be in the beam's null.
    directions = list(state.options.directions)
    user = min(state.options.beam_user, len(directions)) % len(directions)
    angles = _round_numbers(-_DRAGGED_DEGREES, _DRAGGED_DEGREES, 1, most)
    return [control.to_text([*directions[:user], angle, *directions[user + 1 :]]) for angle in angles]


def _count(control: Any) -> int:
    if isinstance(control, Switch):
        return 2
    return 2 ** len(control.choices) - 1 if isinstance(control, Choices) else len(control.choices)


def _choices(control: Any) -> list[str]:
    if isinstance(control, Switch):
        return ["false", "true"]
    keys = [key for key in control.choices if key != "measured"]  # a recording has no measured amplifier
    if not isinstance(control, Choices):
        return keys
    masks = range(1, 2 ** len(keys))
    return [",".join(key for bit, key in enumerate(keys) if mask >> bit & 1) for mask in masks]


def positions_of(
    names: Sequence[str], states: Sequence[State], limits: Mapping[str, int], most: int = MOST_POSITIONS
) -> Positions:
    """Every combination is recorded, so several sliders get fewer positions each. Those of `states` are among them."""
    controls = {name: (PARAMETERS | OPTIONS)[name] for name in names}
    sliders = [name for name, control in controls.items() if isinstance(control, Quantity | Angles)]
    chosen = math.prod(_count(control) for name, control in controls.items() if name not in sliders)
    if (fewest := chosen * _FEWEST_POSITIONS ** len(sliders)) > MOST_FRAMES:
        raise ValueError(
            f"its controls ({', '.join(names)}) make at least {fewest:,} combinations, and at most {MOST_FRAMES} can "
            "be recorded. Offer fewer controls."
        )
    most = min(most, int((MOST_FRAMES / chosen) ** (1 / max(len(sliders), 1)) + 1e-9))
    found = {}
    for name, control in controls.items():
        texts = _slider(name, control, states[0], most, limits) if name in sliders else _choices(control)
        texts = list(dict.fromkeys([*texts, *(texts_of(state)[name] for state in states)]))
        found[name] = sorted(texts, key=lambda text: [*map(float, text.split(","))]) if name in sliders else texts
    return found
