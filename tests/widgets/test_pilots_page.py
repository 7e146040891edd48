import pytest

from nrcal.model.parameters import Choice, Switch
from nrcal.model.scenario import PARAMETERS
from nrcal.views.frame import last_frame
from nrcal.views.options import OPTIONS
from nrcal.views.pages import pilots
from widgets.display.idle import idle_controls
from widgets.display.messages import frame_message
from widgets.lessons.pilot_words import pilot_words
from widgets.session.opening import state_of_link


def _frame(state):
    return last_frame(pilots.draw(state.scene))


def _moved(state, name):
    parameter, value = PARAMETERS[name], getattr(state.settings, name)
    if isinstance(parameter, Switch | Choice):
        value = not value if isinstance(parameter, Switch) else next(one for one in parameter.choices if one != value)
    else:
        value += parameter.step
    return state._replace(settings=state.settings.at(name, value))


@pytest.mark.parametrize("stage", OPTIONS["pilot_stage"].choices)
def test_exactly_the_dimmed_controls_change_nothing(stage):
    state, _ = state_of_link([("view", "pilots"), ("pilot_stage", stage), ("pilot_snr_db", "5")])
    before = frame_message(_frame(state), "pilots")
    unmoved = {name for name in PARAMETERS if frame_message(_frame(_moved(state, name)), "pilots") == before}
    assert unmoved == set(idle_controls(state))


def test_a_lessons_panel_is_the_one_that_the_view_draws():
    plain, _ = state_of_link([("view", "pilots")])
    state, _ = state_of_link([("view", "pilots"), ("pilot_second", "5"), ("pilot_air", "3"), ("ibo_db", "2")])
    words = pilot_words(plain.settings, plain.options)
    ratio = words["polar"](words["panel"](pilot_second=5, pilot_air=3, ibo_db=2).ratio)
    assert " ".join(ratio.split()) in [one.text for one in _frame(state).charts[2].texts]
