"""What a heading means, as instruments and people write it: its words, and its unit."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

_SPELLINGS = {
    **{unit: unit for unit in ("db", "dbm", "dbw", "dbfs", "dbc", "w", "mw", "uw", "kw", "v", "mv", "deg", "rad")},
    **dict.fromkeys(("°", "degree", "degrees"), "deg"),
    **dict.fromkeys(("radian", "radians"), "rad"),
    **dict.fromkeys(("watt", "watts"), "w"),
    **dict.fromkeys(("lin", "linear", "ratio"), "linear"),
    **dict.fromkeys(("milliwatt", "milliwatts"), "mw"),
    **dict.fromkeys(("volt", "volts"), "v"),
    **{unit: unit for unit in ("nw", "uv", "vrms", "vpp", "dbuv", "dbmv", "w/w", "v/v")},
    "μw": "uw",
    "μv": "uv",
    "dbμv": "dbuv",
}
# How a network analyser writes an S-parameter. These count as its unit if it has no other.
_FORMS = {
    **dict.fromkeys(("re", "real"), "real"),
    **dict.fromkeys(("im", "imag", "imaginary"), "imag"),
    **dict.fromkeys(("lin", "linmag"), "linear"),
}
_BRACKETED_FORMS = _FORMS | {"mag": "linear", "u": "linear", "logmag": "db"}
_NO_UNIT = re.compile(r"|-+|a\.u\.|none|#")
_NOT_LINEAR = re.compile(r"db.*|deg|rad|[numk]?w")
_OTHER_UNITS = re.compile(r"|-+|%|[mμun]?[as]|[kmg]?hz|°?[ck]|ohms?|a\.u\.|none|#")
_BRACKETS = re.compile(r"[(\[{](.*?)[)\]}]")
_FILLERS = frozenset({"rf", "measured", "meas", "avg", "average", "dut", "pa", "cw", "fund", "fundamental"})


class Meaning(NamedTuple):
    """`pattern` matches a heading's words, joined in lower case. `roles` are by unit: "" for none and "*" for most."""

    pattern: str
    roles: Mapping[str, str]


class Heading(NamedTuple):
    words: str
    unit: str


def _plain(text: str) -> str:
    return "".join(text.strip(' ()[]"').casefold().split())


def is_unit(text: str) -> bool:
    return _plain(text) in _SPELLINGS or bool(_OTHER_UNITS.fullmatch(_plain(text)))


def is_definite(unit: str) -> bool:
    """Whether a heading's unit can contradict a role, which a remark in brackets cannot."""
    return (is_unit(unit) or unit in _FORMS.values() or unit.startswith("db")) and not _NO_UNIT.fullmatch(unit)


def role_for(unit: str, meaning: Meaning) -> str | None:
    """A role that takes any unit, such as a real part, still takes no decibels, power or angle."""
    return meaning.roles.get(unit) or (None if _NOT_LINEAR.fullmatch(unit) else meaning.roles.get("*"))


def split_heading(heading: str, unit: str = "") -> Heading:
    """The unit may stand in brackets, end the heading as in `Pi_dBm`, `Pin/dBm` or `PindBm`, or have its own row."""
    brackets = [_plain(text) for text in _BRACKETS.findall(heading)]
    words = re.findall(r"[^\W_]+|°", _BRACKETS.sub(" ", heading).casefold().replace("dbm", " dbm "))
    units = [*brackets, _plain(unit)]
    forms = [_FORMS[word] for word in words if word in _FORMS]
    if forms and "s21" in (*words, *brackets) and not any(_NOT_LINEAR.fullmatch(text) for text in (*words, *units)):
        return Heading("s21", forms[0])  # "S21 Real", "Re(S21)" or "re:Trc1_S21"
    if len(words) > 1 and words[-1] in _SPELLINGS:
        units.insert(0, words.pop())
        if len(words) > 1 and words[-1] == "in" and heading.casefold().split()[-2:-1] == ["in"] and words[0] != "power":
            words.pop()  # "Pout in W"
    elif len(words) == 1 and (joined := re.fullmatch(r"(.{4,}?)(db|deg|degrees|rad|mw)", words[0])):
        words, units = [joined[1]], [joined[2], *units]
    known = [_SPELLINGS[text] for text in units if text in _SPELLINGS]
    known += [_BRACKETED_FORMS[text] for text in units if text in _BRACKETED_FORMS]
    found = known[0] if known else next((text for text in units if text.strip("-")), "")
    return Heading("".join(word for word in words if word not in _FILLERS), found)


def meaning_of(heading: Heading, meanings: Sequence[Meaning]) -> Meaning | None:
    """Of meanings with the same words, the first that allows the unit."""
    matching = [meaning for meaning in meanings if re.fullmatch(meaning.pattern, heading.words)]
    return next((one for one in matching if heading.unit in one.roles or "*" in one.roles), next(iter(matching), None))
