"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        value = re.sub(r"\r\n?", "\n", value)  # some releases of Python leave a lone CR unquoted, which ends the row
        # Text that starts like a formula would be run as one.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return stream.getvalue()
