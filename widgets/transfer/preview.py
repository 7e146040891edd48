"""The first rows of a file that could not be read, so that the visitor can say what they mean."""

from contextlib import suppress
from typing import Any

from nrcal.errors import Ambiguous
from nrcal.files.selection import Selection
from nrcal.files.source import Source
from nrcal.files.table import Unreadable, load_sheet, table_of
from nrcal.measured.amplifier.file import VOCABULARY as AMPLIFIER_VOCABULARY
from nrcal.measured.array.capture_file import VOCABULARY as ARRAY_VOCABULARY

_VOCABULARIES = {"amplifier": AMPLIFIER_VOCABULARY, "array": ARRAY_VOCABULARY}
_ROWS, _MOST_COLUMNS = 4, 100


def preview_message(what: str, file: Source, selection: Selection, problem: ValueError) -> dict[str, Any] | None:
    """None where no choice could help."""
    if what not in _VOCABULARIES:
        return None
    vocabulary, columns = _VOCABULARIES[what], []
    choices = {name: [value] for name, value in selection.where.items()} | (
        problem.choices if isinstance(problem, Ambiguous) else {}
    )
    row, asked = (problem.row, problem.role) if isinstance(problem, Ambiguous) else (None, None)
    sheet = None
    if not (isinstance(problem, Unreadable) or (isinstance(problem, Ambiguous) and "sheet" in problem.choices)):
        with suppress(ValueError):
            sheet = load_sheet(file, vocabulary, selection)  # not parsed again while `problem` holds it
    if sheet is None:
        if not choices and row is None:
            return None
    else:
        try:
            roles = {field.name: role for role, field in table_of(sheet, vocabulary, selection.columns).fields.items()}
        except ValueError:
            roles = {}
        for number, field in enumerate(sheet.fields[:_MOST_COLUMNS], 1):
            shape = "" if sheet.rows is not None else " × ".join(map(str, field.values.shape))
            columns.append(
                {
                    "key": field.name if sheet.rows is None else number,
                    "name": field.name,
                    "about": field.unit or shape,
                    "cells": field.cells(_ROWS),
                    "role": roles.get(field.name, ""),
                }
            )
    return {
        "type": "preview",
        "what": what,
        "problem": problem.cause if isinstance(problem, Ambiguous) else str(problem),
        "columns": columns,
        "roles": [role for role in vocabulary.roles if role != "nrcal_capture"],
        "choices": choices,
        "where": dict(selection.where),
        "skip": list(selection.skip),
        "row": row,
        "mapped": dict(selection.columns),
        "optional": [role for role, name in selection.columns.items() if name is None] + ([asked] if asked else []),
    }
