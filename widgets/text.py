"""The text files in `assets`, and Markdown with formulas."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

ASSETS = Path(__file__).resolve().parents[1] / "assets"


def _times_sign(state: StateInline, silent: bool) -> bool:
    """The stars of 2*M*K are no emphasis."""
    around = state.src[max(state.pos - 1, 0) : state.pos + 2]
    if len(around) < 3 or around[1] != "*" or not (around[0] + around[2]).isalnum() or not around.isascii():
        return False
    if state.src[state.pos] != "*" or any(one.marker == ord("*") and one.length == 1 for one in state.delimiters):
        return False  # it may close an emphasis, as in *n*th
    state.pending += "" if silent else "*"
    state.pos += 1
    return True


def _picture(renderer: Any, tokens: Sequence[Token], index: int, *rest: Any) -> str:
    """The page fetches nothing, so a picture that does not hold its own data shows as it was typed."""
    source = str(tokens[index].attrs["src"])
    if source.startswith("data:"):
        return str(renderer.image(tokens, index, *rest))
    return escape(f"![{tokens[index].content}]({source})")


def _formula_in_a_line(renderer: Any, tokens: Sequence[Token], index: int, *rest: Any) -> str:
    return f'<span class="math inline">\\displaystyle {escape(tokens[index].content)}</span>'


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.use(dollarmath_plugin, allow_labels=False, double_inline=True)
_MARKDOWN.inline.ruler.before("emphasis", "times_sign", _times_sign)
_MARKDOWN.add_render_rule("image", _picture)
_MARKDOWN.add_render_rule("math_inline_double", _formula_in_a_line)


def asset_text(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def markdown(text: str) -> str:
    """HTML in which $…$ waits as TeX for the browser to typeset. HTML in the text stays text."""
    return _MARKDOWN.render(text)


def paragraph(text: str) -> str:
    """The same for a question or a choice, whose leading “>”, “-” or “1.” starts no quotation or list."""
    return f"<p>{_MARKDOWN.renderInline(text)}</p>\n" if text else ""


def markdown_tokens(text: str) -> list[Token]:
    return _MARKDOWN.parse(text)
