"""The five tasks: what each hands out, and how its answer is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, power
from ..calibration.result import Calibration
from . import mistakes, texts
from .bench import ANTENNAS, COMPRESSED_DB, LEVELS, NEARLY_LINEAR_DB, Bench, before_precoder, unit_rms
from .running import Returned

Data = dict[str, Any]
Ask = Callable[[Data], Returned]  # calls the student's function

_LEAST_POWER = 0.1  # of the total; every usual way to scale the coefficients stays above it
_WIDEST_RANGE = 1e6  # of the sizes within one answer; the rate is computed in single precision


class Answer(NamedTuple):
    estimates: Array  # (M,)
    calibration: Calibration
    error: float
    mistake: str  # empty for a right answer


@dataclass(frozen=True)
class Exercise:
    """A task whose function returns each antenna's factor."""

    title: str
    paragraphs: Sequence[str]
    hand_out: Callable[[Bench], Data]
    suspects: Callable[..., mistakes.Suspects]
    placeholder: str
    ibo_db: float = NEARLY_LINEAR_DB
    tolerance: float = 0.02
    imports: str = "import numpy as np"

    def data(self, bench: Bench) -> Data:
        return {name: values.copy() for name, values in self.hand_out(bench).items()}

    def answer(self, bench: Bench, ask: Ask) -> Answer:
        returned = ask(self.data(bench))
        return self._judged(bench, _usable(returned, returned.numbers(returned.value, (ANTENNAS,))))

    def _judged(self, bench: Bench, estimates: Array) -> Answer:
        error, mistake = mistakes.error_of(estimates, bench.factors), ""
        if error > self.tolerance:
            suspects = self.suspects(bench.factors, **self.hand_out(bench))
            mistake = mistakes.named(estimates, bench.factors, suspects, self.tolerance)
        return Answer(estimates, before_precoder(estimates), error, mistake)


class Pair(Exercise):
    """The function pairs each antenna in turn with the first, whose factor is then 1."""

    def data(self, bench: Bench) -> Data:
        return {name: values[1] for name, values in self.hand_out(bench).items()}

    def answer(self, bench: Bench, ask: Ask) -> Answer:
        measured, estimates = self.hand_out(bench), np.ones(ANTENNAS, complex)
        for antenna in range(1, ANTENNAS):
            returned = ask({name: values[antenna] for name, values in measured.items()})
            estimates[antenna] = returned.numbers(returned.value, ())
        answer = self._judged(bench, _usable(returned, estimates))
        truth = bench.factors[1:] / bench.factors[0]
        error = float(np.sqrt(power(estimates[1:] / truth - 1).mean()))  # a ratio has no free constant
        if error > self.tolerance >= mistakes.error_of(estimates[1:], truth):
            return answer._replace(error=error, mistake="Your result is off by a constant factor.")
        return answer._replace(error=error, mistake=answer.mistake if error > self.tolerance else "")


class Correction(Exercise):
    """The function returns a calibration, which amounts to the factors weights/coefficients."""

    def answer(self, bench: Bench, ask: Ask) -> Answer:
        returned = ask(self.data(bench))
        if not isinstance(given := returned.value, Calibration):
            raise returned.fault(f"Your result must be an nrcal.Calibration, but its type is {type(given).__name__}.")
        if given.predistorter is not None:
            raise returned.fault("This task needs no predistorter, so leave it out.")
        weights = returned.numbers(given.channel_weights, (ANTENNAS,), "Your channel_weights array")
        coefficients = returned.numbers(given.coefficients, (ANTENNAS,), "Your coefficients array")
        weights, shape = _usable(returned, weights), _usable(returned, coefficients)
        size = min(float(np.abs(coefficients[0] / shape[0])), _WIDEST_RANGE)  # their rms
        if size**2 < _LEAST_POWER:
            raise returned.fault(
                f"Your coefficients have a mean |c|² of {size**2:.2g}, which throws away most of the transmit power. "
                "Scale them to a mean |c|² of about 1."
            )
        return self._judged(bench, unit_rms(weights / shape))._replace(calibration=Calibration(weights, size * shape))


def _usable(returned: Returned, values: Array) -> Array:
    sizes = np.abs(values)
    if not sizes.min() > max(sizes.max() / _WIDEST_RANGE, 1e-300):
        raise returned.fault(
            f"The sizes of your numbers range from {sizes.min():.2g} to {sizes.max():.2g}, but the antennas' true "
            "factors differ in size by less than a factor of about 10."
        )
    return unit_rms(values)


EXERCISES: dict[str, Exercise] = {
    "pair": Pair(
        "Calibrate two antennas",
        texts.PAIR,
        lambda bench: {"sent": bench.gains[:, 0], "received": bench.gains[0]},
        mistakes.of_pair,
        "1 + 0j",
    ),
    "reference": Exercise(
        "Calibrate an array against one antenna",
        texts.REFERENCE,
        lambda bench: {"gains": bench.gains},
        mistakes.of_gains,
        "np.ones(len(gains), complex)",
    ),
    "all_pairs": Exercise(
        "Use all pairs of antennas",
        texts.ALL_PAIRS,
        lambda bench: {"gains": bench.panel_gains},
        mistakes.of_panel,
        "np.ones(len(gains), complex)",
    ),
    "correct": Correction(
        "Correct the downlink",
        texts.CORRECT,
        lambda bench: {"factors": unit_rms(bench.factors)},
        mistakes.of_correction,
        "nrcal.Calibration(channel_weights=np.ones(len(factors)), coefficients=np.ones(len(factors)))",
        imports="import numpy as np\n\nimport nrcal",
    ),
    "curve": Exercise(
        "Follow each amplifier's curve",
        texts.CURVE,
        lambda bench: {"levels": LEVELS, "factors": bench.curves, "drive": bench.drive},
        mistakes.of_curves,
        "np.ones(len(drive), complex)",
        ibo_db=COMPRESSED_DB,
        tolerance=0.01,
    ),
}
