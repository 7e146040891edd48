"""Power sweeps of healthy amplifiers, and the junk that benches put into them."""

import numpy as np

from nrcal.files.source import Source
from nrcal.measured.amplifier.sweep import Sweep

SHAPES = ("rapp", "sagging", "expanding", "class C", "Doherty", "Saleh")


def healthy(shape, seed):
    """The gain in dB at any input, for an amplifier that limits near 0 dBm."""
    random = np.random.default_rng(seed)
    smoothness, size, centre = random.choice([0.7, 1, 2, 3, 50]), random.uniform(0.5, 4), random.uniform(-28, -8)

    def gain(pin):
        turn = 1 / (1 + 10 ** ((centre - pin) / 10))
        if shape == "Saleh":
            return 20 - 20 * np.log10(1 + 10 ** (pin / 10))
        own = {
            "rapp": 0,
            "sagging": -size * turn,
            "expanding": size * turn,
            "class C": 4 * size * (turn - 1),
            "Doherty": -size / 2 * np.exp(-(((pin + 9) / 4) ** 2)),
        }[shape]
        return 20 + own - 10 / smoothness * np.log10(1 + 10 ** (smoothness * pin / 10))

    return gain


def any_healthy_sweep(shape, seed):
    random = np.random.default_rng([seed, 1])
    pin = np.arange(random.uniform(-55, -12), random.uniform(-4, 12), random.choice([0.1, 0.25, 0.5, 1, 1, 2, 3, 5]))
    noise = random.choice([0, 0.005, 0.02, 0.05, 0.1, 0.2]) * random.standard_normal((3, pin.size))
    phase = random.uniform(-40, 40) / (1 + 10 ** (-pin / 10)) + 3 * noise[2]
    return Sweep(np.arange(pin.size) + 1, pin + noise[0] / 5, pin + healthy(shape, seed)(pin) + noise[1], phase, ())


JUNK = ("zero rows", "zero outputs", "sentinel rows", "sentinel outputs", "held outputs", "held rows", "remarks")
SENTINELS = (-999, 9999, -200, -99, 99, -1, 9.91e37)
REMARKS = (("RF off", ""), ("retuned, then went on.", ""), ("P1dB", 27.8), ("-130 (carrier off)", -60), ("", "n/a"))


def as_file(rows):
    return Source("own.csv", "\n".join(["Pin (dBm),Pout (dBm)", *(f"{x},{y}" for x, y in rows)]).encode())


def refusable(rows):
    """The rows whose remarks have a digit or a comma, which the user must skip."""
    return [at for at, (text, _) in enumerate(rows, 2) if isinstance(text, str) and set(text) & set(",1")]


def with_junk(sweep, kinds, seed):
    """The rows with junk, in a run or scattered, and the true readings that are still among them."""
    random = np.random.default_rng([seed, 2])
    true = list(zip(sweep.input.round(3).tolist(), sweep.output.round(3).tolist(), strict=True))
    rows = list(true)
    for kind in kinds:
        is_added = not kind.endswith("outputs")
        count = random.integers(1, max(2, random.choice([4, len(rows) * (2 if is_added else 0.5)])))
        first = random.choice([0, random.integers(len(rows)), len(rows) if is_added else len(rows) - count])
        places = first + np.arange(count) if random.random() < 0.5 else np.sort(random.integers(len(rows), size=count))
        value = 0 if kind.startswith("zero") else random.choice(SENTINELS)
        for place in places:
            before = rows[max(place - 1, 0)] if place <= len(rows) else None
            if kind == "remarks":
                rows.insert(place, REMARKS[random.integers(len(REMARKS))])
            elif is_added:
                rows.insert(place, before if kind == "held rows" else (value, value))
            elif place < len(rows):
                rows[place] = (rows[place][0], before[1] if kind == "held outputs" else value)
    return rows, [row for row in true if row in set(rows)]


FAULTS = ("first row", "second row", "row at the knee", "last row", "any row", "stuck", "stuck for good", "dip", "step")


def with_fault(sweep, kind, seed):
    """As `with_junk`, for readings that look possible: they are 0.5 to 3 dB off, or held with a little jitter."""
    random = np.random.default_rng([seed, 3])
    x, y, count = sweep.input.round(3), sweep.output.copy(), sweep.input.size
    knee = min(int(np.searchsorted(x, -1)), count - 2)
    first = {"first row": 0, "second row": 1, "row at the knee": knee, "last row": count - 1}.get(kind)
    first = random.integers(2, count - 2) if first is None else first
    length = 1 if "row" in kind else count if kind in ("stuck for good", "step") else random.integers(2, 6)
    bad = (np.arange(count) >= first) & (np.arange(count) < first + length)
    if kind.startswith("stuck"):
        y[bad] = y[first - 1] + (kind == "stuck") * 0.02 * random.standard_normal(bad.sum())
    else:
        y[bad] += random.choice([-1, 1]) * random.uniform(0.5, 3)
    rows = list(zip(x.tolist(), y.round(3).tolist(), strict=True))
    return rows, [row for row, is_bad in zip(rows, bad, strict=True) if not is_bad]
