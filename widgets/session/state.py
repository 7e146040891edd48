"""All that one visitor has chosen. It is immutable, so workers share it freely."""

from typing import NamedTuple

from nrcal.measured.amplifier.fit import AmplifierFit
from nrcal.measured.array.capture_file import MeasuredArray
from nrcal.model.scenario import DEFAULTS
from nrcal.model.settings import Settings
from nrcal.views.options import DEFAULT_OPTIONS, Options
from nrcal.views.scene import Scene


class State(NamedTuple):
    settings: Settings = DEFAULTS
    options: Options = DEFAULT_OPTIONS
    view: str = "overview"
    lesson: str = ""
    step: int = 1
    pinned: Settings | None = None
    fit: AmplifierFit | None = None
    array: MeasuredArray | None = None

    def reset(self) -> "State":
        """The default settings and options. Uploads stay at hand."""
        settings = DEFAULTS._replace(measured_amplifier=self.settings.measured_amplifier)
        return self._replace(settings=settings, options=DEFAULT_OPTIONS)

    @property
    def scene(self) -> Scene:
        return Scene(self.settings, self.options, self.fit, self.array)
