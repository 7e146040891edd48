"""How often the fit of a generated bench table is right, doubted or wrong: `python -m benchmarks.bench_tables`."""

import sys
from collections import Counter

import numpy as np

import nrcal
from nrcal.measured.amplifier.result import AmplifierFit
from tests.sweeps import FAULTS, JUNK, SHAPES, any_healthy_sweep, as_file, refusable, with_fault, with_junk

_RIGHT_DB = 0.3
_WARNINGS = ("uncertain", "may be wrong", "less sure", "Check that row", "off the line")
_VERDICTS = ("right", "doubted", "refused", "wrong with a note", "silently wrong")


def _fit(rows: list[tuple[float, float]], repair: bool = True) -> AmplifierFit | None:
    try:
        return nrcal.fit_amplifier(as_file(rows), skip=refusable(rows), repair=repair)
    except ValueError:
        return None


def _agrees(fit: AmplifierFit, right: AmplifierFit) -> bool:
    """P1dB is compared by the gain there, because on a slow sag a tenth of a dB moves it far."""
    top = 20 * np.log10(np.abs(right.sent).max() * right.saturation)
    inputs = np.array([top if one.p1db_input is None else one.p1db_input for one in (fit, right)])
    gains = 20 * np.log10(np.abs(1 + right.amplifier.excess_gain(10 ** (inputs / 10) / right.saturation**2)))
    errors = [fit.gain_db - right.gain_db, fit.largest_output - right.largest_output, np.ptp(gains)]
    return bool(np.abs(errors).max() < _RIGHT_DB)


def verdict(kind: str, seed: int) -> str | None:
    """A fit is right if it agrees with that of the sweep without the fault, or of the rows that the fault spared."""
    sweep = any_healthy_sweep(SHAPES[seed % len(SHAPES)], seed)
    if sweep.rows.size < 8:
        return None
    whole, _ = with_junk(sweep, [], seed)
    junk = np.random.default_rng(seed).choice(JUNK, 1 + seed // 6 % 3).tolist() if kind == "junk" else []
    rows, spared = with_fault(sweep, kind, seed) if kind in FAULTS else with_junk(sweep, junk, seed)
    if (fit := _fit(rows)) is None:
        return "refused"
    if fit.doubt:
        return "doubted"
    if kind == "healthy":
        return "wrong with a note" if fit.left_out else "right"
    if any((right := _fit(one, repair=False)) and _agrees(fit, right) for one in (whole, spared) if len(one) > 7):
        return "right"
    return "wrong with a note" if any(word in " ".join(fit.notes) for word in _WARNINGS) else "silently wrong"


def main(first_seed: int = 100_000, count: int = 200) -> None:
    print("Sweeps", *_VERDICTS, sep=" | ")
    for kind in ("healthy", *FAULTS, "junk"):
        seeds = range(first_seed, first_seed + count * (10 if kind == "healthy" else 1))
        found = Counter(verdict(kind, seed) for seed in seeds)
        print(kind, *(found[one] for one in _VERDICTS), sep=" | ", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
