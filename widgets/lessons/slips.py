"""Lines of a lesson's file that can be read, but hardly as their writer meant them."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from ..text import markdown_tokens

_NAMED_LINE = re.compile(r"([A-Za-z]+)\s*([:;=\N{FULLWIDTH COLON}])")
_WITHOUT_COLON = re.compile(r"(set|then|solution) \w+=|(check|goal) .*[<>=]|(show|before|format) \d$|ask .*\?$")
_SIGNED_NUMBER = re.compile(r"[-+>] +(\d|\{\{)")
_SPACED_MINUS = re.compile(r"\{\{-\s(?:(?!\}\}).)*(?<!-)\}\}")


def misspelt_fields(lines: list[str], fields: Collection[str]) -> Iterator[str]:
    """`lines` are those that were not taken for fields. “Answer:” or “Goals:” may start a sentence."""
    for line in map(str.strip, lines):
        if found := _NAMED_LINE.match(line):
            word = found[1].lower()
            close = get_close_matches(word, fields, 1, 0.75 if found[1].islower() else 0.8)
            is_prose = not found[1].islower() and (word in fields or word.rstrip("sn") in fields)
            if close and not is_prose:
                yield f"“{found[0]}” is not a field, so its line was read as text. Did you mean “{close[0]}:”?"
        elif _WITHOUT_COLON.match(line) and (word := line.split()[0]) in fields:
            yield f"“{line}” was read as text. Is the colon of “{word}:” missing?"


def unknown_fields(lines: list[str], field: re.Pattern[str], fields: Collection[str]) -> Iterator[str]:
    """A line such as “hint: …” that stands among the fields, and resembles none."""
    for before, line in zip([None, *lines], lines, strict=False):
        found = re.match(r"([a-z]+):\s", line.strip())
        is_among_fields = before is None or field.fullmatch(before.strip())
        if found and is_among_fields and not get_close_matches(found[1], fields, 1, 0.75):
            yield f"“{found[1]}:” is not a field, so its line was read as text."


def slips_in_text(lines: list[str], explanation: str) -> Iterator[str]:
    for token in (
        child for block in markdown_tokens("\n\n".join([*lines, explanation])) for child in block.children or ()
    ):
        if token.type == "image" and not str(token.attrs["src"]).startswith("data:"):
            yield (
                f"the picture “{token.attrs['src']}” is not shown. A picture needs a line of its own, a file in the "
                "lessons' folder, and format 3 or later."
            )
    for found in _SPACED_MINUS.finditer("\n".join([*lines, explanation])):
        yield f"the “-” in “{found[0]}” only trims spaces. For a minus, leave out the space after it."
    for block in re.split(r"\n\s*\n", explanation):
        marked = [line.strip() for line in block.splitlines() if line.strip()[:2] in ("- ", "+ ", "> ")]
        if len(marked) == 1 and _SIGNED_NUMBER.match(marked[0]):
            sign = marked[0][0]
            yield f"“{marked[0]}” shows as a list or a quotation, without its “{sign}”. To keep it, type “\\{sign}”."
