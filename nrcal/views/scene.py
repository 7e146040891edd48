"""What a view draws."""

from typing import NamedTuple

from ..measured.amplifier.result import AmplifierFit
from ..measured.array.capture_file import MeasuredArray
from ..model.settings import Settings
from .options import DEFAULT_OPTIONS, Options


class Scene(NamedTuple):
    settings: Settings
    options: Options = DEFAULT_OPTIONS
    fit: AmplifierFit | None = None
    array: MeasuredArray | None = None
