"""A visitor's files, read and turned into a change of state."""

import math
import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from nrcal.files.recording import other_half
from nrcal.files.selection import Selection, as_ranges
from nrcal.files.source import Source
from nrcal.measured.amplifier.fit import fit_amplifier
from nrcal.measured.amplifier.result import AmplifierFit
from nrcal.measured.array.calibration import calibrate_array
from nrcal.measured.array.capture_file import MeasuredArray, read_capture
from nrcal.measured.array.result import ArrayCalibration
from nrcal.measured.examples import example_amplifier, example_array
from nrcal.model.scenario import PARAMETERS
from nrcal.model.scenario_file import read_settings
from nrcal.model.settings import Settings
from nrcal.views.pages.own_array import remember_calibration

from ..state.state import State
from .preview import preview_message

_LARGE_BYTES = 300_000  # such a file can take seconds to read and fit


class Upload(NamedTuple):
    what: str
    files: Sequence[Source]
    selection: Selection
    repair: bool
    settings: Settings  # as they were when it was sent

    @property
    def is_large(self) -> bool:
        return sum(len(part.data) for file in self.files for part in (file, file.companion) if part) > _LARGE_BYTES


def _with_settings(settings: Settings, state: State) -> State:
    return state._replace(settings=settings)


def _memory_of(fit: AmplifierFit | None) -> float | None:
    """The fit's notes tell of a memory that is limited."""
    return None if fit is None or fit.memory is None else min(fit.memory, PARAMETERS["memory"].softbounds[1])


def _with_fit(fit: AmplifierFit, state: State) -> State:
    if (memory := _memory_of(fit)) is None:  # the visitor's own value stays, but not that of another measurement
        memory = 0.0 if state.settings.memory == _memory_of(state.fit) else state.settings.memory
    settings = state.settings._replace(amplifier="measured", measured_amplifier=fit.amplifier, memory=memory)
    return state._replace(settings=settings, fit=fit)


def _with_array(array: MeasuredArray, settings: Settings, calibration: ArrayCalibration, state: State) -> State:
    remember_calibration(array, settings, calibration)
    return state._replace(array=array)


# It is applied later, so that sliders which were moved meanwhile are kept. It may come from another process.
Loaded = Callable[[State], State]


def _scenario(upload: Upload) -> Loaded:
    return partial(_with_settings, read_settings(upload.files[0], on_page=True))


def _amplifier(upload: Upload) -> Loaded:
    first, output, chosen = upload.files[0], upload.files[1] if len(upload.files) > 1 else None, upload.selection
    fit = fit_amplifier(
        first, output, columns=chosen.columns, where=chosen.where, skip=chosen.skip, repair=upload.repair
    )
    return partial(_with_fit, replace(fit.thinned(), command=_command(upload) if fit.rows else ""))


def _command(upload: Upload) -> str:
    chosen = upload.selection
    words = ["nrcal", "fit-amplifier", *(file.name for file in upload.files)]
    for flag, pairs in (("--map", chosen.columns), ("--where", chosen.where)):
        for name, value in pairs.items():
            words += [flag, f"{name}={'none' if value is None else value}"]
    words += ["--skip", as_ranges(chosen.skip)] if chosen.skip else []
    return shlex.join(words + ["--no-repair"] * (not upload.repair))


def with_row_toggled(upload: Upload, fit: AmplifierFit, number: int) -> Upload:
    """The upload behind `fit`, with that row left out or taken back."""
    skip, repair = set(upload.selection.skip), upload.repair
    left_out = {row.number for row in fit.left_out if math.isfinite(row.input + row.output)}
    if number in left_out - skip:  # a repair would leave it out again, so the visitor takes over all such rows
        skip, repair = skip | left_out, False
    return upload._replace(selection=replace(upload.selection, skip=tuple(sorted(skip ^ {number}))), repair=repair)


def _array(upload: Upload) -> Loaded:
    array = read_capture(upload.files[0], upload.selection, PARAMETERS["antennas"].softbounds[1])
    array, settings = replace(array, repair=upload.repair), upload.settings
    # It is calibrated at once, as a capture with no result must not displace a good one.
    return partial(_with_array, array, settings, calibrate_array(array, settings.order, settings.peak_drive))


READERS: dict[str, Callable[[Upload], Loaded]] = {"scenario": _scenario, "amplifier": _amplifier, "array": _array}
EXAMPLES = {"amplifier": example_amplifier, "array": example_array}


def read(upload: Upload) -> Loaded | dict[str, Any]:
    """What was loaded, or else a message that asks the visitor what the file's parts mean."""
    try:
        return READERS[upload.what](upload)
    except ValueError as problem:
        if preview := preview_message(upload.what, upload.files, upload.selection, problem):
            return preview
        raise


def in_pairs(files: list[Source]) -> list[Source]:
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
