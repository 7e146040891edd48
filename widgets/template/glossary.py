"""The definitions that the page shows beside a term. They come from the table that the Glossary view prints."""

from functools import cache

from ..text import asset_text


@cache
def definitions() -> dict[str, str]:
    """By term. A row's first cell may hold several terms, joined by commas."""
    rows = (line.split("|")[1:3] for line in asset_text("glossary.md").splitlines() if line.startswith("| "))
    return {term.strip(): meaning.strip() for terms, meaning in rows if terms != " Term " for term in terms.split(",")}
