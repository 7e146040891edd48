"""All that one visitor has chosen. It is immutable, so workers share it freely."""

from typing import TYPE_CHECKING, NamedTuple

from nrcal.model.scenario import DEFAULTS
from nrcal.model.settings import Settings
from nrcal.views.options import DEFAULT_OPTIONS, WORST_USER, Options
from nrcal.views.scene import Scene

if TYPE_CHECKING:  # they need SciPy
    from nrcal.measured.amplifier.result import AmplifierFit
    from nrcal.measured.array.capture_file import MeasuredArray

# None of these cuts its own power, so the cards compare like with like. `nrcal.view` keeps the defaults that it had.
OPENING_OPTIONS = DEFAULT_OPTIONS._replace(
    schemes=("uncalibrated", "linear_rc", "polynomial_nrc", "linear_csi", "predistorted_nrc"), user=WORST_USER
)


class State(NamedTuple):
    settings: Settings = DEFAULTS
    options: Options = OPENING_OPTIONS
    view: str = "overview"
    lesson: str = ""
    step: int = 1
    answer: int | None = None  # the student's choice in this step, from 1; 0 if it was skipped
    before_lesson: "State | None" = None  # given back when the visitor leaves the lessons
    pinned: Settings | None = None
    fit: "AmplifierFit | None" = None
    array: "MeasuredArray | None" = None

    def reset(self) -> "State":
        """The default settings and options. Uploads stay at hand."""
        settings = DEFAULTS._replace(measured_amplifier=self.settings.measured_amplifier)
        return self._replace(settings=settings, options=OPENING_OPTIONS)

    @property
    def scene(self) -> Scene:
        return Scene(self.settings, self.options, self.fit, self.array)
