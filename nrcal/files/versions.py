"""This release's number, and the version check that every saved format shares."""

from typing import Any

from ..errors import shown

__version__ = "0.5.0"


def check_version(name: str, version: Any, newest: int) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise ValueError(f"{name}: its format version must be a number, not {shown(version)}.")
    if version not in range(1, newest + 1):
        raise ValueError(
            f"{name}: its format version is {shown(version)}, and this release reads up to {newest}. Upgrade nrcal."
        )
