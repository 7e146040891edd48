"""A study's table and the JSON beside it: written point by point, and resumed after an interruption."""

import csv
import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

from ...calibration.schemes.table import SCHEMES
from ...files.source import open_source
from ...files.spreadsheet import csv_text
from ...files.versions import __version__, check_version
from ...model.scenario import PARAMETERS
from ...model.scenario_file import read_json
from .study import FORMAT, VERSION, Study
from .workers import results


def sidecar_of(table: Path) -> Path:
    return table.with_name(table.stem + ".study.json")


def default_schemes(table: Path | None) -> list[str]:
    """All of them, or those that were all when the study in `table` began. New schemes join the end of the list."""
    schemes = list(SCHEMES)
    if table is not None and table.exists() and sidecar_of(table).exists():
        saved = read_json(open_source(sidecar_of(table)))
        if isinstance(saved, dict) and saved.get("schemes") == (first := schemes[: schemes.index("joint_nrc") + 1]):
            return first
    return schemes


def _digests(document: dict[str, Any]) -> list[str]:
    """Of the plugins' code. A file may be renamed or moved."""
    plugins = document.get("plugins", [])
    return (
        sorted(str(one.get("sha256")) for one in plugins if isinstance(one, dict)) if isinstance(plugins, list) else []
    )


def _release_of_same_study(study: Study, table: Path) -> str:
    """The release that last wrote the table, which must hold this very study."""
    sidecar, advice = sidecar_of(table), "Choose another --out, or delete the file to start again."
    if not sidecar.exists():
        raise ValueError(f"{table} exists, but has no {sidecar.name} beside it. {advice}")
    saved, wanted = read_json(open_source(sidecar)), study.document()
    if not isinstance(saved, dict) or saved.get("format") != FORMAT or not isinstance(saved.get("scenario"), dict):
        raise ValueError(f"{sidecar} does not describe a study. {advice}")
    check_version(sidecar.name, saved.get("version"), VERSION)
    # A parameter added by a later release counts as its default.
    saved["scenario"] = {name: parameter.default for name, parameter in PARAMETERS.items()} | saved["scenario"]
    if _digests(saved) != _digests(wanted):
        raise ValueError(
            f"{table} was computed with other plugin code than --plugin gives now, so new rows would not match its "
            f"old ones. {advice}"
        )
    differing = [key for key in ("scenario", "grid", "schemes", "methods") if saved.get(key) != wanted[key]]
    if differing:
        raise ValueError(f"{table} holds a study with another {' and '.join(differing)}. {advice}")
    if list(saved["grid"]) != list(study.grid):
        raise ValueError(f"To resume {table}, give --vary in its order: {', '.join(saved['grid'])}.")
    return str(saved.get("nrcal", "unknown"))


def _records(table: Path) -> list[str]:
    """The text of each row. A quoted note may span lines. The last entry is what follows the last whole row."""
    text = table.read_bytes().decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
    text = text.replace("\r", " " if "\n" in text else "\n")  # an older table may hold a note's lone CR unquoted
    records: list[list[str]] = []
    quoted = False
    for line in text.split("\n"):
        if not quoted:
            records.append([])
        records[-1].append(line)
        quoted ^= line.count('"') % 2 == 1
    return ["\n".join(lines) for lines in records]


def _finished(study: Study, table: Path, release: str) -> dict[tuple[str, ...], str]:
    """The rows of every complete point in an earlier run's table. A row cut short is dropped."""
    header, *lines = _records(table)
    columns = header.split(",")
    if columns == study.header[: study.header.index("note") + 1]:  # version 1, which had no costs and no release
        columns, lines = [*columns, "nrcal"], [line and f"{line},{csv_text([[release]]).rstrip()}" for line in lines]
    if "note" in columns and columns == [*study.header[: len(columns) - 1], "nrcal"]:  # later columns stay empty
        added = "," * (len(study.header) - len(columns) + 1)
        lines = [line and added.join(line.rsplit(",", 1)) for line in lines]
    elif lines:
        raise ValueError(f"{table} no longer has the columns {','.join(study.header)}, so it cannot be resumed.")
    rows = defaultdict(list)
    for line in filter(None, lines[:-1]):
        *values, draw = next(csv.reader([line]))[: len(study.grid) + 1]
        try:
            point = [PARAMETERS[name].from_text(text) for name, text in zip(study.grid, values, strict=True)]
            rows[study.key((*point, int(draw)))].append(line + "\n")
        except ValueError:
            raise ValueError(f"{table} has a row that no run wrote, so it cannot be resumed: {line[:60]}") from None
    if stray := rows.keys() - set(map(study.key, study.points())):
        raise ValueError(f"{table} has {len(stray)} points outside this study. Keep --draws as high as before.")
    return {key: "".join(found) for key, found in rows.items() if len(found) == len(study.schemes) * len(study.methods)}


def _replace(path: Path, text: str) -> None:
    """Write beside the file and rename, so that an interruption leaves the old or the new one."""
    scratch = path.with_name(path.name + ".tmp")
    scratch.write_text(text, encoding="utf-8", newline="")
    os.replace(scratch, path)


def run_study(
    study: Study, table: Path, tell: Callable[[str], None], jobs: int = 1, scheduler: str | None = None
) -> Iterator[int]:
    """Fill `table`, appending each point as it ends. Yields the number of points done so far."""
    done = {}
    if table.exists():
        done = _finished(study, table, _release_of_same_study(study, table))
        releases = {rows.rstrip("\n").rpartition(",")[2] for rows in done.values()} - {__version__}
        if releases:
            tell(
                f"{table} has rows from nrcal {', '.join(sorted(releases))}, and this is {__version__}, whose numbers "
                "may differ. They are kept, and the column nrcal gives each row's release."
            )

    def rewrite() -> None:
        rows = (done.get(study.key(point), "") for point in study.points())
        _replace(table, csv_text([study.header]) + "".join(rows))

    if done:
        rewrite()  # first, as an old table's release stands only in the file that is replaced next
    _replace(sidecar_of(table), json.dumps(study.document(), indent=1) + "\n")
    if not done:
        rewrite()
    yield len(done)
    missing = (point for point in study.points() if study.key(point) not in done)
    with table.open("a", encoding="utf-8", newline="") as stream:
        try:
            for point, rows in results(study, missing, jobs, scheduler, tell):
                stream.write(rows)
                stream.flush()
                done[study.key(point)] = rows
                yield len(done)
        except (ValueError, BrokenExecutor) as fault:
            raise ValueError(
                f"{fault} {table} keeps its {len(done)} finished points; run this again to resume."
            ) from None
    rewrite()
