"""Scenarios as versioned JSON."""

import json
import os
from pathlib import Path
from typing import Any

from ..errors import shown
from ..files.source import Source, SourceLike, decode, open_source
from ..files.versions import __version__, check_version
from .amplifier import MeasuredAmplifier
from .hardware import amplifier_of
from .scenario import DEFAULTS, Scenario, freeze, parameter_named
from .settings import Settings, plain_values

FORMAT = "nrcal-scenario"
VERSION = 5


def scenario_document(settings: Settings) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "nrcal": __version__, "scenario": plain_values(settings)}


def scenario_json(settings: Settings) -> str:
    return json.dumps(scenario_document(settings), indent=1) + "\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{shown(key)} appears twice")
        found[key] = value
    return found


def read_json(source: Source) -> Any:
    text = decode(source)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as problem:
        raise source.error(f"this is not valid JSON: {problem.msg.lower()}.", problem.lineno) from None
    except (ValueError, RecursionError) as problem:
        raise source.error(f"this is not valid JSON: {problem}.") from None


def settings_from(document: Any, name: str, on_page: bool = False) -> Settings:
    """All or nothing: every fault is named, and a parameter left out keeps its default."""
    is_scenario = isinstance(document, dict) and document.get("format") == FORMAT
    if not is_scenario or not isinstance(document.get("scenario"), dict):
        raise ValueError(f'{name}: not a scenario file, which has "format": "{FORMAT}" and a "scenario".')
    check_version(name, document.get("version"), VERSION)
    values: dict[str, Any] = {}
    faults = []
    for key, value in document["scenario"].items():
        try:
            if key == "measured_amplifier":
                values[key] = None if value is None else MeasuredAmplifier.from_plain(value)
            else:
                parameter = parameter_named(key)
                values[key] = parameter.checked(
                    parameter.from_text(value) if isinstance(value, str) else value, on_page
                )
        except ValueError as fault:
            faults.append(str(fault))
    if faults:
        raise ValueError(f"{name}: {' '.join(faults[:5])}")
    settings = DEFAULTS._replace(**values)
    amplifier_of(settings)  # refuses "measured" without its curve
    return settings


def read_settings(file: SourceLike, on_page: bool = False) -> Settings:
    source = open_source(file)
    return settings_from(read_json(source), source.name, on_page)


def load_scenario(path: SourceLike) -> Scenario:
    """Read a scenario that the page or `save_scenario` has saved, in this release or an earlier one.

    Parameters
    ----------
    path : str or path
        The JSON file. A parameter that it leaves out takes its default, and a fault raises `ValueError`.

    Examples
    --------
    >>> nrcal.save_scenario(nrcal.Scenario(users=8), "link.json")
    >>> nrcal.load_scenario("link.json").users
    8
    """
    return Scenario(**read_settings(path)._asdict())


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as JSON, which the page, the `nrcal` command and `load_scenario` can open.

    Parameters
    ----------
    scenario : Scenario
        Every parameter is written, and the measured amplifier if there is one.
    path : str or path
        The file to write. One that exists is replaced.

    Examples
    --------
    >>> nrcal.save_scenario(nrcal.Scenario(ibo_db=3), "link.json")
    """
    Path(path).write_text(scenario_json(freeze(scenario)), encoding="utf-8")
