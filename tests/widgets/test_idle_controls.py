"""Each view declares what it reads. Every setting is moved in every view, to hold it to that."""

from urllib.parse import parse_qsl

import pytest

from nrcal.model.parameters import Choice, Switch
from nrcal.model.scenario import PARAMETERS
from nrcal.views.frame import last_frame
from nrcal.views.options import OPTIONS
from nrcal.views.table import VIEWS
from widgets.display.messages import state_message
from widgets.display.navigation import idle_controls
from widgets.lessons.opening import state_of_link
from widgets.session.compose import first_frame, frames

# Few points and schemes keep it quick. Training with noisy pilots lets each of its settings show.
SMALL = "antennas=12&users=3&trials=20&pilot_snr_db=5&schemes=uncalibrated,linear_rc"
SMALL += "&map_size=3&map_x=ibo_db&map_y=delta2"
CASES = [
    *(f"view={name}" for name in VIEWS if name not in ("figures", "array")),
    *(f"view=pilots&pilot_stage={stage}" for stage in list(OPTIONS["pilot_stage"].choices)[1:]),
    "view=predistortion",
    "view=beams&beam_scheme=linear_rc",
    "view=beams&beam_scheme=joint_nrc&amplifier=saleh",
    "view=spectrum&schemes=uncalibrated,perfect_nrc&snr_db=40&peak_drive=1.25",
]


def state_of(query):
    state, faults = state_of_link(parse_qsl(f"{SMALL}&{query}"))
    assert not faults
    return state


def moved(state, name):
    parameter, value = PARAMETERS[name], getattr(state.settings, name)
    if isinstance(parameter, Switch | Choice):
        value = not value if isinstance(parameter, Switch) else next(one for one in parameter.choices if one != value)
    else:
        value += 3 * parameter.step * (1 if value < parameter.softbounds[1] else -1)
    return state._replace(settings=state.settings.at(name, value))


def drawn(frame):
    return frame.message["cards"], frame.headline


def changes_something(state, other):
    """The simulations are needed only where the formulas show no change."""
    return any(drawn(take(state)) != drawn(take(other)) for take in (first_frame, lambda one: last_frame(frames(one))))


@pytest.mark.parametrize("query", CASES)
def test_exactly_the_dimmed_controls_change_nothing(query):
    state = state_of(query)
    unchanged = {name for name in PARAMETERS if not changes_something(state, moved(state, name))}
    assert unchanged == set(idle_controls(state))


def test_one_reason_stands_for_all_controls_in_the_papers_figures():
    message = state_message(state_of("view=figures"))
    assert message["idle"] == dict.fromkeys(PARAMETERS, "")
    assert "their own settings" in message["all_idle"]
