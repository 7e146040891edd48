from nrcal.views.frame import last_frame
from nrcal.views.pages import pilots
from widgets.lessons.opening import state_of_link
from widgets.lessons.words import vocabulary


def _frame(state):
    return last_frame(pilots.draw(state.scene))


def test_a_lessons_panel_is_the_one_that_the_view_draws():
    plain, _ = state_of_link([("view", "pilots")])
    state, _ = state_of_link([("view", "pilots"), ("pilot_second", "5"), ("pilot_air", "3"), ("ibo_db", "2")])
    words = vocabulary(plain.settings, plain.options)
    ratio = words["polar"](words["panel"](pilot_second=5, pilot_air=3, ibo_db=2).ratio)
    assert " ".join(ratio.split()) in [one.text for one in _frame(state).charts[2].texts]
