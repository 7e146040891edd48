"""Output that stays legible where the console has no Greek letters."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {
    "−": "-",
    "–": "-",
    "²": "^2",
    "°": " deg",
    "×": "x",
    "±": "+-",
    "≤": "<=",
    "≥": ">=",
    "“": '"',
    "”": '"',
    "·": "*",
}


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"]:
        return name[-1].capitalize() if "CAPITAL" in name else name[-1].lower()
    return _PLAIN.get(character) or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def make_legible() -> None:
    codecs.register_error("nrcal", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nrcal")
