"""What a view draws."""

from typing import TYPE_CHECKING, NamedTuple

from ..model.settings import Settings
from .options import DEFAULT_OPTIONS, Options

if TYPE_CHECKING:
    from ..measured.amplifier.result import AmplifierFit
    from ..measured.array.capture_file import MeasuredArray


class Scene(NamedTuple):
    settings: Settings
    options: Options = DEFAULT_OPTIONS
    fit: "AmplifierFit | None" = None
    array: "MeasuredArray | None" = None
