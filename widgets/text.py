"""The text files in `assets`, and Markdown with formulas."""

from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

ASSETS = Path(__file__).resolve().parents[1] / "assets"

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin, allow_labels=False)


def asset_text(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def markdown(text: str) -> str:
    """HTML in which $…$ waits as TeX for the browser to typeset. HTML in the text stays text."""
    return _MARKDOWN.render(text)
