"""What a capture shows of an amplifier's memory: a linear frequency response, and a gain that lags."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, decibels
from ...model.scenario import PARAMETERS
from .alignment import turning
from .band import Stretch
from .lagging import REACH, LaggingFit, Model

LONGEST, LONGEST_ON_PAGE = PARAMETERS["memory"].bounds[1], PARAMETERS["memory"].softbounds[1]
_STEADY = 1e-3  # of the mean amplitude; one step of a slow power sweep varies less, and shows no memory
_FEWEST_SAMPLES = 600  # the fitted half then has six for each unknown
_FEWEST_SYMBOLS = 120  # duration times bandwidth; with fewer, neighbouring blocks are alike
_CLEAR = 3  # standard errors, which chance rarely reaches
_RESOLUTION = 0.03  # memory that may hide in the noise, and the result still be called 0
_SHORTEST = 0.005  # errors of alignment and interpolation mimic a shorter lag
_LEAST_SENSITIVITY = 1e-5  # of the output's power, for a memory of 1; below it the fit follows rounding errors
_LEAST_GAIN_DB = 0.05  # a lag that lowers the misfit by less explains 0.0 dB, as the notes round it
_FAINTEST = 1e-7  # of the output's power; a smaller gain is one of rounding, too
_FAINTEST_RESPONSE = 1e-5  # of the same, or 0.03 dB rms; a filter gains as much from the spline's own errors
_RESPONSE_POINTS = 100  # several for each of the filter's taps


class Response(NamedTuple):
    """The linear response where the input has power, without its mean gain, its mean phase and its delay."""

    frequency: Array  # cycles per sample
    gain_db: Array
    phase_deg: Array
    is_clear: bool  # whether it stands out from the noise

    def __repr__(self) -> str:
        return (
            f"Response({self.frequency.size} frequencies, gain varies by {np.ptp(self.gain_db):.2g} dB and phase by "
            f"{np.ptp(self.phase_deg):.2g} degrees, is_clear={self.is_clear})"
        )


class Memory(NamedTuple):
    notes: tuple[str, ...]
    value: float | None = None  # lag times bandwidth
    nmse_db: float | None = None
    response: Response | None = None


class _Fits(NamedTuple):
    filtered: Model
    lagging: Model


class _Lag(NamedTuple):
    memory: float | None
    note: str


def _unmeasured(reason: str) -> str:
    return f"Memory could not be measured: {reason}."


OF_A_TABLE = Memory((_unmeasured("a table of steady tones cannot show it, so that takes a waveform"),))


def _is_better(misfit: Array, other: Array, least: float = _FAINTEST) -> bool:
    """Whether the gain over the held-out blocks is more than their scatter could give."""
    gain = other - misfit
    return bool(gain.mean() > max(_CLEAR * gain.std(ddof=1) / np.sqrt(gain.size), least))


def _db(misfit: Array) -> float:
    return float(decibels(misfit.mean()))


def _response(stretch: Stretch, taps: Array, is_clear: bool) -> Response:
    occupied = stretch.band.occupied
    frequency = occupied[:: 1 + occupied.size // _RESPONSE_POINTS]
    delays = stretch.step * np.arange(-REACH, REACH + 1)
    gain = turning(-1, np.outer(frequency - stretch.shift, delays)) @ taps
    gain_db, phase = 20 * np.log10(np.abs(gain)), np.unwrap(np.angle(gain))
    line = np.vander(frequency, 2)
    phase -= line @ np.linalg.lstsq(line, phase, rcond=None)[0]
    return Response(frequency, gain_db - gain_db.mean(), np.degrees(phase), is_clear)


def _response_note(response: Response, before: Array, after: Array) -> str:
    if not response.is_clear:
        return "No linear frequency response stands out from the noise of held-out samples."
    explained = max(_db(before) - _db(after), 0)
    return (
        f"A linear frequency response that varies by {np.ptp(response.gain_db):.1f} dB and "
        f"{np.ptp(response.phase_deg):.0f} degrees explains {explained:.1f} dB of the misfit on "
        "held-out samples. It is not simulated."
    )


def _found(memory: float, error: float, gain_db: float, bandwidth: float) -> _Lag:
    if gain_db < _LEAST_GAIN_DB:
        return _Lag(0.0, "A lag of the gain explains none of the misfit that is left, so the memory is given as 0.")
    size = round(abs(memory), 3)
    note = (
        f"A gain that {'lags' if memory > 0 else 'leads'} the input by {size:.3f} ± {max(error, 0.001):.3f} over the "
        f"bandwidth ({bandwidth:.3g} of the sample rate) explains {gain_db:.1f} dB of the misfit that is left. "
        "A real amplifier may have more memory than this single lag describes."
    )
    if size > LONGEST:
        note += f" A scenario takes at most {LONGEST:g}, so the memory is given as that."
    if size > LONGEST_ON_PAGE:
        note += f" That is outside the page's range, so an upload there sets {LONGEST_ON_PAGE:g}."
    return _Lag(min(size, LONGEST), note)


def _not_found(bound: float) -> _Lag:
    if bound > _RESOLUTION:
        reason = f"the capture is too noisy or short to tell a lag of up to {bound:.2f} over the bandwidth from none"
        return _Lag(None, _unmeasured(reason))
    return _Lag(
        0.0,
        f"No lag of the gain stands out from the noise: it is under {max(bound, _SHORTEST):.3f} over the bandwidth. "
        "A real amplifier may have more memory than this single lag describes.",
    )


def _fits(fit: LaggingFit, *, is_beside: bool) -> _Fits:
    """Whether the response shapes the distortion too depends on where in the hardware it arises."""
    filtered = fit.refined(fit.curve(is_beside=is_beside), moves_lag=False)
    return _Fits(filtered, fit.refined(filtered, moves_lag=True))


def measure_memory(stretch: Stretch) -> Memory:
    """The response and the lag each count only if they predict samples that they were not fitted to."""
    count, bandwidth = stretch.sent.size, stretch.bandwidth
    if count < _FEWEST_SAMPLES or count * bandwidth < _FEWEST_SYMBOLS:
        reason = (
            f"the capture is too short. It needs {_FEWEST_SAMPLES} samples without a pause, which last at least "
            f"{_FEWEST_SYMBOLS} over the bandwidth"
        )
        return Memory((_unmeasured(reason),))
    if (amplitude := np.abs(stretch.sent)).std() < _STEADY * amplitude.mean():
        return Memory((_unmeasured("the input is a steady tone in the stretch that was examined"),))
    fit = LaggingFit(stretch)
    after, beside = _fits(fit, is_beside=False), _fits(fit, is_beside=True)
    filtered, lagging = beside if _is_better(fit.misfit(beside.lagging), fit.misfit(after.lagging)) else after
    curve_misfit, filtered_misfit, lagging_misfit = map(fit.misfit, (fit.curve(), filtered, lagging))
    # Outside the band a filter also gains by removing the input's noise, which is no response of the amplifier.
    flat = fit.curve(lag=lagging.lag, delay=lagging.delay)
    has_response = _is_better(fit.misfit(lagging, in_band=True), fit.misfit(flat, in_band=True), _FAINTEST_RESPONSE)
    evidence = fit.lag_evidence(lagging)
    memory, error = lagging.lag * bandwidth, evidence.error * bandwidth
    if evidence.sensitivity / bandwidth**2 < _LEAST_SENSITIVITY:
        lag = _Lag(None, _unmeasured("the amplifier is nearly linear at this drive, or the input has too few tones"))
    elif abs(memory) > max(_CLEAR * error, _SHORTEST) and _is_better(lagging_misfit, filtered_misfit):
        before = filtered_misfit if has_response else curve_misfit
        lag = _found(memory, error, _db(before) - _db(lagging_misfit), stretch.band.width)
    else:
        lag = _not_found(abs(memory) + _CLEAR * error)
    response = _response(stretch, fit.linear_taps(lagging if lag.memory else filtered), has_response)
    best = lagging_misfit if lag.memory else filtered_misfit if has_response else curve_misfit
    return Memory((_response_note(response, curve_misfit, filtered_misfit), lag.note), lag.memory, _db(best), response)
