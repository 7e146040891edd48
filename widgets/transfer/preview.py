"""The first rows of a file that could not be read, so that the visitor can say what they mean."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from nrcal.errors import Ambiguous
from nrcal.files.selection import SIDES, Selection, side_of
from nrcal.files.source import Source
from nrcal.files.table import Unreadable, Vocabulary, load_sheet, table_of
from nrcal.measured.amplifier.file import VOCABULARY as AMPLIFIER_VOCABULARY
from nrcal.measured.amplifier.file import selection_for
from nrcal.measured.array.capture_file import VOCABULARY as ARRAY_VOCABULARY

_VOCABULARIES = {"amplifier": AMPLIFIER_VOCABULARY, "array": ARRAY_VOCABULARY}
_ROWS, _MOST_COLUMNS = 4, 100


def _columns(file: Source, side: str, vocabulary: Vocabulary, selection: Selection) -> list[dict[str, Any]]:
    selection = selection_for(side, selection) if side else selection
    try:
        sheet = load_sheet(file, vocabulary, selection)  # not parsed again while the problem holds it
    except ValueError:
        return []
    roles = {}
    with suppress(ValueError):
        roles = {field.name: role for role, field in table_of(sheet, vocabulary, selection.columns).fields.items()}
    return [
        {
            "key": field.name if sheet.rows is None else number,
            "name": field.name,
            "about": field.unit or ("" if sheet.rows is not None else " × ".join(map(str, field.values.shape))),
            "cells": field.cells(_ROWS),
            "role": roles.get(field.name, ""),
            "side": side,
            "file": f"{side.capitalize()} {file.name}" if side else "",
        }
        for number, field in enumerate(sheet.fields[:_MOST_COLUMNS], 1)
    ]


def preview_message(
    what: str, files: Sequence[Source], selection: Selection, problem: ValueError
) -> dict[str, Any] | None:
    """It shows the file that the problem is in, or both if it lies between them. None where no choice could help."""
    if what not in _VOCABULARIES:
        return None
    vocabulary, side = _VOCABULARIES[what], side_of(problem)
    sides = dict(zip(SIDES if what == "amplifier" and len(files) > 1 else [""], files, strict=False))
    offered, row, asked = (
        (problem.choices, problem.row, problem.role) if isinstance(problem, Ambiguous) else ({}, None, None)
    )
    choices = {name: [value] for name, value in selection.where.items()}
    choices |= {(side or "") + name: values for name, values in offered.items()}
    has_sheet = not (isinstance(problem, Unreadable) or "sheet" in offered)
    shown = [one for one in sides if has_sheet and side in (None, one)]
    columns = [column for one in shown for column in _columns(sides[one], one, vocabulary, selection)]
    if not columns and not choices and row is None:
        return None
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
