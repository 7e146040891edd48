"""A state as text: in the page's address, in the controls and in a lesson's steps."""

from collections.abc import Iterable
from urllib.parse import parse_qsl, urlencode

from nrcal.errors import BadValue, shown
from nrcal.files.versions import check_version
from nrcal.model.parameters import Choice, Choices, Count, named, parse
from nrcal.model.scenario import DEFAULTS, PARAMETERS
from nrcal.model.settings import Settings
from nrcal.views.options import OPTIONS
from nrcal.views.table import FORMER_VIEWS, VIEWS

from .state import OPENING_OPTIONS, State

VERSION = 5
_PLACE = named(
    view=Choice("overview", choices={name: name for name in (*VIEWS, "lessons", "lab", "glossary")}),
    step=Count(1, bounds=(1, 99)),
    answer=Count(0, bounds=(0, 99)),
)
# Each default of an option, with the last version that had it.
_EARLIER_DEFAULTS = (
    (4, "user", "1"),
    (2, "schemes", "uncalibrated,linear_rc,polynomial_nrc,joint_nrc,predistorted_nrc"),
    (1, "schemes", "uncalibrated,linear_rc,polynomial_nrc,perfect_nrc,joint_nrc"),
    (1, "detail", "steps"),
)
_NO_CURVE = (
    "No measured amplifier is loaded, and a link cannot carry one. "
    "Upload the measurement under “Your hardware”, or load the scenario file that holds its curve."
)


def pairs_of(query: str) -> list[tuple[str, str]]:
    return parse_qsl(query.removeprefix("?"), keep_blank_values=True)


def _pinned(state: State, text: str) -> Settings:
    """From pairs such as "ibo_db:3,users:8". What they leave out has its default."""
    curve = (state.pinned or state.settings).measured_amplifier
    pairs = [part.partition(":")[::2] for part in text.split(",") if part]
    if unknown := [name for name, _ in pairs if name not in PARAMETERS]:
        raise ValueError(f"The pinned curves were left out, because {shown(unknown[0])} is not a setting.")
    found, faults = with_texts(State(DEFAULTS._replace(measured_amplifier=curve)), pairs)
    if faults:
        raise ValueError(f"The pinned curves were left out. {faults[0]}")
    return found.settings


def _with_text(state: State, name: str, text: str) -> State:
    if name in PARAMETERS:
        value = parse(PARAMETERS[name], text, on_page=True)
        if value == "measured" and state.settings.measured_amplifier is None:
            raise ValueError(_NO_CURVE)
        return state._replace(settings=state.settings._replace(**{name: value}))
    if name in OPTIONS:
        return state._replace(options=state.options._replace(**{name: parse(OPTIONS[name], text)}))
    if name == "view" and text in FORMER_VIEWS:
        view, options = FORMER_VIEWS[text]
        return with_texts(state._replace(view=view), options.items())[0]
    if name in _PLACE:
        return state._replace(**{name: parse(_PLACE[name], text)})
    if name == "pinned":
        return state._replace(pinned=_pinned(state, text))
    if name == "lesson":
        return state._replace(lesson=text)
    if name == "v":
        check_version("This link", _PLACE["step"].from_text(text), VERSION)
        return state
    raise ValueError(f"{shown(name)} is not a setting, so its value {shown(text)} was ignored.")


def implied_by_version(texts: dict[str, str]) -> list[tuple[str, str]]:
    """A link leaves out the options at their defaults, and some of those have changed since."""
    version = int(texts["v"]) if texts.get("v", "").isdecimal() else VERSION
    return [(name, text) for last, name, text in _EARLIER_DEFAULTS if version <= last]


def with_texts(state: State, texts: Iterable[tuple[str, str]], typed: bool = False) -> tuple[State, list[str]]:
    """Apply every good value, and name each bad one: by the label beside it, if it was typed into a control."""
    faults, controls = [], PARAMETERS | OPTIONS
    for name, text in texts:
        try:
            state = _with_text(state, name, text)
        except BadValue as fault:
            labelled = typed and fault.parameter in controls
            faults.append(f"{controls[fault.parameter].label} {fault.problem}" if labelled else str(fault))
            if isinstance(control := controls.get(name), Choices):  # a plugin may be gone, and the others stay ticked
                known = ",".join(key for key in control.from_text(text) if key in control.choices)
                state = _with_text(state, name, known) if known else state
        except ValueError as fault:
            faults.append(str(fault))
    return state, faults


def opened(start: State, texts: list[tuple[str, str]]) -> tuple[State, list[str]]:
    """As a link says. Of the pin that `start` may have, only the measured curve is taken over."""
    state, faults = with_texts(start, [*implied_by_version(dict(texts)), *texts])
    return state._replace(pinned=None) if state.pinned is start.pinned else state, faults


def texts_of(state: State) -> dict[str, str]:
    """The value of every control."""
    return {
        **{name: p.to_text(getattr(state.settings, name)) for name, p in PARAMETERS.items()},
        "view": state.view,
        **{name: p.to_text(getattr(state.options, name)) for name, p in OPTIONS.items()},
    }


def query_of(state: State) -> str:
    """The whole scenario is written out, so a link keeps its numbers whatever the defaults become."""
    usual = {name for name in OPTIONS if getattr(state.options, name) == getattr(OPENING_OPTIONS, name)}
    texts = {name: text for name, text in texts_of(state).items() if name not in usual}
    lesson = {"lesson": state.lesson, "step": state.step} if state.lesson else {}
    if state.lesson and state.answer is not None:
        lesson["answer"] = state.answer
    if state.pinned is not None:
        moved = texts_of(State(state.pinned)).items() - texts_of(State()).items()
        texts["pinned"] = ",".join(f"{name}:{text}" for name, text in sorted(moved))
    return "?" + urlencode({"v": VERSION, **texts, **lesson}, safe=",:")
