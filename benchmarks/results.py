"""`make results` prints the tables of docs/results.md."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np

import nrcal
from nrcal.views.figures.figure import FigureRun
from nrcal.views.figures.recipes import FIGURES
from nrcal.views.style import SCHEME_STYLES

DRAWS = 12
_SETTINGS = ((10, 0.05, 10), (10, 0.05, 30), (5, 0.05, 15), (5, 0.05, 30), (5, 0.1, 30), (2, 0.05, 30))


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)


def _schemes() -> None:
    rows = []
    for ibo_db, delta2, snr_db in _SETTINGS:
        scenario = nrcal.Scenario(ibo_db=ibo_db, delta2=delta2)
        rows.append((ibo_db, delta2, snr_db, *nrcal.sweep(scenario, "snr_db", [snr_db], None, "waveform", DRAWS).rate))
    _table(("IBO", "δ²", "SNR", *(style.label for style in SCHEME_STYLES.values())), rows)
    behind = []
    for ibo_db in np.arange(0, 15.1, 2.5):
        table = nrcal.sweep(nrcal.Scenario(ibo_db=ibo_db), "snr_db", range(0, 41, 5), None, "waveform", DRAWS)
        rates = table.pivot(index="snr_db", columns="scheme", values="rate")
        behind.append((rates.max(axis=1) - rates["joint_nrc"]).max())
    print(f"Joint NRC's largest deficit over IBO 0–15 dB and SNR 0–40 dB: {max(behind):.3f}\n")


def _interference_error(users: int, antennas: int, delta2: float, seed: int) -> float:
    scenario = nrcal.Scenario(antennas=antennas, users=users, delta2=delta2, seed=seed, trials=20_000 // users)
    formula, simulated = (nrcal.evaluate(scenario, method=method) for method in ("refined", "monte_carlo"))
    sindr = formula.signal / (formula.interference + simulated.distortion + 1)
    return abs(np.mean(10 * np.log10(sindr / simulated.sindr)))


def _rate_errors(users: int) -> Any:
    errors = []
    for ibo_db, seed in product((2, 5, 10), range(4)):
        scenario = nrcal.Scenario(users=users, ibo_db=ibo_db, seed=seed, trials=max(4000 // users, 100))
        rates = nrcal.sweep(scenario, "snr_db", (10, 30, 40), None, ["refined", "waveform"]).rate.to_numpy()
        errors.append(np.abs(rates[::2] - rates[1::2]))
    return np.concatenate(errors)


def _refined() -> None:
    rows = []
    for users in (1, 2, 4, 8, 20, 48):
        sindr = max(_interference_error(users, *case) for case in product((64, 256), (0.05, 0.2), range(4)))
        rates = _rate_errors(users)
        rows.append((users, sindr, np.median(rates), rates.max()))
    _table(("K", "Largest SINDR error (dB)", "Median rate error", "Largest rate error"), rows)


def _verdicts() -> None:
    verdicts = [(number, *verdict) for number, f in FIGURES.items() for verdict in FigureRun(f).finish().verdicts()]
    print(f"{sum(holds for _, _, holds, _ in verdicts)} of {len(verdicts)} statements hold. The others:\n")
    _table(("Fig.", "Statement", "Evidence"), [(n, said, why) for n, said, holds, why in verdicts if not holds])


if __name__ == "__main__":
    _schemes()
    _refined()
    _verdicts()
