"""A lesson's file as lines of text, in the ways that people type and save it."""

import re
from collections.abc import Iterator

from nrcal.files.source import Source, decode, is_unicode

_GARBLED_WORD = re.compile(r"[^\x00-\x7f]{4}")  # no Western word has so many accents in a row
_SETTINGS = re.compile(r"(\w+\s*=\s*\S+\s*)+")
_ENDS_A_SENTENCE = re.compile(r"[.?!:…][\"'”’*_)]*$")
_ENDS_A_QUESTION = re.compile(r"\?[\"'”’*_)]*$")
_SAVE_AGAIN = "Save it with the encoding UTF-8."


def text_of(source: Source) -> tuple[str, list[str]]:
    """The text, and a sentence if it may be garbled. A file does not say which code page it has."""
    text = "\n".join(decode(source).splitlines())
    if is_unicode(source):
        return text, []
    if _GARBLED_WORD.search(text):
        raise source.error(f"it is in a code page that would garble its text. {_SAVE_AGAIN}")
    return text, [f"{source.name} was read as Western European text, so other letters are wrong. {_SAVE_AGAIN}"]


def _continues(name: str, text: str, rest: list[str], field_follows: bool) -> bool:
    """Whether the first of the lines in `rest` belongs to the field. An explanation may start there as well."""
    if name in ("set", "then", "solution"):
        return bool(_SETTINGS.fullmatch(rest[0]))
    if text.count("(") > text.count(")") or text.count("{{") > text.count("}}"):
        return True
    if name in ("check", "goal", "mark"):
        return bool(re.search(r"([-+*/<>=,]|\band|\bor)$", text) or re.match(r"[+/<=]|and |or ", rest[0]))
    if name == "ask" and not _ENDS_A_QUESTION.search(text) and any(map(_ENDS_A_QUESTION.search, rest)):
        return True
    is_cut_short = not _ENDS_A_SENTENCE.search(text)
    if name == "ask":
        return (is_cut_short and rest[0][0].islower()) or (field_follows and not _ENDS_A_QUESTION.search(text))
    return name in ("choice", "answer", "number") and is_cut_short and (field_follows or rest[0][0].islower())


def fields_and_prose(lines: list[str], field: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Each field's name and text, with wrapped lines joined. A line of the explanation has no name.

    `field` matches a whole line, and its groups are the name and the text.
    """
    lines = list(lines)
    while lines:
        line = lines.pop(0)
        if not (found := field.fullmatch(line.strip())):
            yield "", line
            continue
        name, text = found[1].lower(), found[2].strip()
        end = next((n for n, one in enumerate(lines) if not one.strip() or field.fullmatch(one.strip())), len(lines))
        field_follows, rest = end < len(lines) and bool(lines[end].strip()), [one.strip() for one in lines[:end]]
        while rest and not rest[0].startswith("![") and _continues(name, text, rest, field_follows):
            text = f"{text} {rest.pop(0)}".strip()
            lines.pop(0)
        yield name, text
