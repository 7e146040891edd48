"""Files from a visitor: gathered from their pieces, read, and turned into a change of state."""

import base64
from collections.abc import Callable, Sequence

from nrcal.files.recording import other_half
from nrcal.files.selection import Selection
from nrcal.files.source import Source, check_size
from nrcal.measured.amplifier.fit import fit_amplifier
from nrcal.measured.array.calibration import unrepaired
from nrcal.measured.array.capture_file import read_capture
from nrcal.measured.examples import example_amplifier, example_array
from nrcal.measured.repair import checked_repair
from nrcal.model.scenario import PARAMETERS
from nrcal.model.scenario_file import read_settings
from nrcal.views.pages.own_array import calibration_of

from ..session.state import State

Change = Callable[[State], State]  # applied later, so that sliders moved meanwhile are kept
_MOST_FILES = 4  # two SigMF pairs


class _AsRead(Selection):
    """Columns and rows that are to be used without repairs."""


def with_repair(selection: Selection, repair: object) -> Selection:
    """Adds the state of the upload's checkbox."""
    return selection if checked_repair(repair) else _AsRead(**vars(selection))


class Inbox:
    """A socket takes only small messages, so files come in pieces."""

    def __init__(self) -> None:
        self._files: list[tuple[str, bytearray]] = []

    def add(self, index: int, name: str, offset: int, piece: str) -> None:
        if offset == 0 and 0 <= index < _MOST_FILES:
            self._files[index:] = [(name[:200], bytearray())]
        if index != len(self._files) - 1 or offset != len(self._files[-1][1]):
            self._files = []
            raise ValueError("The upload was interrupted. Choose the file again.")
        data = self._files[-1][1]
        data += base64.b64decode(piece)
        try:
            check_size(name, len(data))
        except ValueError:
            self._files = []
            raise

    def take(self) -> list[Source]:
        files, self._files = self._files, []
        if not files:
            raise ValueError("No file arrived. Choose the file again.")
        return _paired([Source(name, bytes(data)) for name, data in files])


def _paired(files: list[Source]) -> list[Source]:
    """The two files of a SigMF recording count as one."""
    paired: list[Source] = []
    for file in files:
        if paired and other_half(paired[-1].name) == file.name and paired[-1].companion is None:
            paired[-1] = paired[-1]._replace(companion=file)
        else:
            paired.append(file)
    if len(paired) > 2:
        raise ValueError("Choose one measurement, or one input and one output.")
    return paired


def _scenario(files: Sequence[Source], state: State, selection: Selection) -> Change:
    settings = read_settings(files[0], on_page=True)
    return lambda now: now._replace(settings=settings)


def _amplifier(files: Sequence[Source], state: State, selection: Selection) -> Change:
    output, repair = files[1] if len(files) > 1 else None, not isinstance(selection, _AsRead)
    fit = fit_amplifier(files[0], output, columns=selection.columns, where=selection.where, repair=repair).thinned()
    memory = min(fit.memory or 0.0, PARAMETERS["memory"].softbounds[1])  # the fit's notes tell of either change
    return lambda now: now._replace(
        settings=now.settings._replace(amplifier="measured", measured_amplifier=fit.amplifier, memory=memory), fit=fit
    )


def _array(files: Sequence[Source], state: State, selection: Selection) -> Change:
    array = read_capture(files[0], selection, PARAMETERS["antennas"].softbounds[1])
    array = unrepaired(array) if isinstance(selection, _AsRead) else array
    calibration_of(state._replace(array=array).scene)  # a capture with no result must not displace a good one
    return lambda now: now._replace(array=array)


READERS = {"scenario": _scenario, "amplifier": _amplifier, "array": _array}
EXAMPLES = {"amplifier": example_amplifier, "array": example_array}
