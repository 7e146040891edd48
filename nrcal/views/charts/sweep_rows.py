"""The rows of a sweep's or a study's table that may be averaged and joined into curves."""

import warnings

from ...arrays import DataFrame
from ...evaluation.batch import check_methods
from ...model.scenario import PARAMETERS

_NEEDED = ("scheme", "method", "rate", "rate_error")


def varied(table: DataFrame) -> list[str]:
    return [name for name in table.columns if name in PARAMETERS]


def _shared_draws(table: DataFrame, point: list[str]) -> DataFrame:
    """Means over different draws would put a false kink in a curve."""
    shared = table.groupby("draw").draw.transform("size") == table.groupby(point).ngroups
    if not shared.any():
        raise ValueError("The table's points have no hardware draw in common. Finish the study, or select rows.")
    if not shared.all():
        warnings.warn(
            f"Only {table.draw[shared].nunique()} of the table's {table.draw.nunique()} hardware draws reached every "
            "point, so the others are left out. Resume the study to use them.",
            stacklevel=6,  # at the call of nrcal.plot
        )
    return table[shared]


def comparable_rows(table: DataFrame) -> DataFrame:
    if missing := [name for name in _NEEDED if name not in table.columns]:
        raise ValueError(f"This is not the table of a sweep or study: it has no column {', '.join(missing)}.")
    check_methods(list(table.method.unique()))
    point = [*varied(table), "scheme", "method"]
    key = [*point, "draw"] if "draw" in table.columns else point
    if gaps := [name for name in key if table[name].isna().any()]:
        raise ValueError(f"Some rows have no {', '.join(gaps)}. Fill that in, or plot each table on its own.")
    table = table.astype({"scheme": str}).drop_duplicates([*key, "rate"], ignore_index=True)
    if table.duplicated(key).any():
        raise ValueError(
            f"The table has different rates for the same {', '.join(key)}. To tell its scenarios apart, add the "
            "parameter in which they differ as a column, such as table.assign(antennas=64)."
        )
    if "nrcal" in table.columns and len(releases := sorted(table.nrcal.dropna().astype(str).unique())) > 1:
        warnings.warn(f"The table mixes rows of nrcal {', '.join(releases)}, whose numbers may differ.", stacklevel=5)
    return _shared_draws(table, point) if "draw" in table.columns else table
