"""Each statement that the paper's §V makes about a figure, as a computation. Rates are in bit/s/Hz."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...arrays import Array
from .figure import WEAKEST, Means, Verdict

CLOSE = 0.1  # "the same", "very close", "approaches"
ACCURATE = 0.25
MUCH = 1.0  # "much larger"
RESOLUTION = 0.01  # a smaller fall does not break "increases"
READING = (
    f"We read “the same”, “close” and “approaches” as within {CLOSE} bit/s/Hz, “accurate” as within "
    f"{ACCURATE}, and “much larger” as {MUCH:g} or more. A fall of under {RESOLUTION} does not break “rises”."
)


def _rises(statement: str, curves: Iterable[Array]) -> Verdict:
    rows = np.array(list(curves))
    totals, steps = rows[:, -1:] - rows[:, :1], np.diff(rows)
    evidence = f"Smallest rise from end to end: {totals.min():.2f}. Smallest step: {steps.min():+.3f}."
    return Verdict(statement, (totals > RESOLUTION) & (steps > -RESOLUTION), evidence)


def _within(statement: str, differences: Iterable[Array], bound: float, what: str, sense: str = "") -> Verdict:
    gaps = np.abs(list(differences))
    return Verdict(statement, gaps <= bound, f"{what}: {gaps.max():.2f}.", sense)


def _above(statement: str, differences: Iterable[Array], bound: float, what: str, sense: str = "") -> Verdict:
    gaps = np.array(list(differences))
    return Verdict(statement, gaps > bound, f"{what}: {gaps.min():+.3f}.", sense)


def _levels_off(statement: str, curves: Iterable[Array]) -> Verdict:
    return _within(statement, (curve[-1] - curve[-2] for curve in curves), CLOSE, "Largest rise in the last step")


def _prop2_is_accurate(mean: Means, keys: Sequence[str]) -> Iterator[Verdict]:
    """Its premise is that every user's SINDR is over 1. Only some arrays meet it, so they are judged one by one."""
    statement = "Prop. 2 is accurate."
    gaps = np.array([mean.each(key, "prop2") - mean.each(key) for key in keys])  # (curves, arrays, SNRs)
    weakest = 10 ** (np.array([mean.each(key, WEAKEST) for key in keys]) / 10)
    premise = f"Its premise, that every user's SINDR is over 1, is met in {(weakest > 1).mean():.0%} of the cases."
    yield _within(statement, gaps.mean(axis=1), ACCURATE, f"{premise} Largest gap to Monte Carlo")
    for least in (1, 10):  # it takes log2 SINDR for the rate, which is a whole bit short at a SINDR of 1
        if (met := weakest > least).any():
            what = f"Largest gap at those {met.sum()} points, in {met.any(axis=(0, 2)).sum()} of the arrays"
            yield _within(statement, gaps[met], ACCURATE, what, f"where every SINDR is over {least}")


def figure_3(mean: Means) -> list[Verdict]:
    keys = ("low mild", "low strong", "high mild", "high strong")
    top = {key: mean(key)[-1] for key in keys}
    return [
        _within(
            "Prop. 1 is accurate.",
            (mean(key, "prop1") - mean(key) for key in keys),
            ACCURATE,
            "Largest gap to Monte Carlo",
        ),
        *_prop2_is_accurate(mean, keys),
        _rises("The rate rises with the SNR.", map(mean, keys)),
        _levels_off("The rate approaches a limit at high SNR.", map(mean, keys)),
        _above(
            "A larger IBO raises that limit.",
            (top[f"high {kind}"] - top[f"low {kind}"] for kind in ("mild", "strong")),
            0,
            "Least gain at 40 dB",
        ),
        _above(
            "Less mismatch raises that limit.",
            (top[f"{ibo} mild"] - top[f"{ibo} strong"] for ibo in ("low", "high")),
            0,
            "Least gain at 40 dB",
        ),
    ]


def figure_4(mean: Means) -> list[Verdict]:
    keys = ("gain 10", "gain 20", "phase 10", "phase 20")
    station = {key: mean(key, "base_station_loss") for key in keys}
    users = {key: mean(key, "user_loss") for key in keys}
    return [
        _rises("The base station's loss rises with δ².", (station[key] for key in keys[:2])),
        _rises("The users' loss rises with δ².", (users[key] for key in keys[:2])),
        _rises("The base station's loss rises with θ.", (station[key] for key in keys[2:])),
        _within("Phase mismatch at the users costs nothing.", (users[key] for key in keys[2:]), 1e-9, "Largest loss"),
        _above(
            "The base station's loss rises with the SNR.",
            (station[f"{plot} 20"] - station[f"{plot} 10"] for plot in ("gain", "phase")),
            0,
            "Least rise",
        ),
        _within(
            "The users' loss does not depend on the SNR.", [users["gain 20"] - users["gain 10"]], 1e-9, "Largest change"
        ),
        _above(
            "The base station's loss is much larger than the users'.",
            ((station[key] - users[key])[1:] for key in keys),
            MUCH,
            "Least excess, where there is mismatch",
        ),
    ]


def figure_5(mean: Means) -> list[Verdict]:
    keys = ("low mild", "low strong", "high mild", "high strong")
    cost = {snr: mean(f"{name} mild") - mean(f"{name} strong") for snr, name in ((0, "low"), (10, "high"))}
    return [
        _rises("The rate rises with the IBO.", map(mean, keys)),
        _within(
            "At small IBO the rate is almost the same for any mismatch.",
            (cost[snr][0] for snr in cost),
            CLOSE,
            "Largest gap at the lowest IBO",
        ),
        _levels_off("The rate approaches a limit at large IBO.", map(mean, keys)),
        _above(
            "More SNR or less mismatch raises that limit.",
            [cost[0][-1], cost[10][-1], *(mean(f"high {k}")[-1] - mean(f"low {k}")[-1] for k in ("mild", "strong"))],
            0,
            "Least gain at IBO 20 dB",
        ),
        _above(
            "Mismatch costs most when both SNR and IBO are large.",
            [cost[10][-1] - other for other in (cost[10][0], cost[0][0], cost[0][-1])],
            0,
            "Least excess over the other three corners",
        ),
    ]


def figure_6(mean: Means) -> list[Verdict]:
    none, linear, fitted, perfect = map(mean, ("uncalibrated", "linear_rc", "polynomial_nrc", "perfect_nrc"))
    return [
        _rises("The rate rises with the SNR.", (none, linear, fitted, perfect)),
        _within(
            "At low SNR calibration makes almost no difference.",
            (curve[0] - none[0] for curve in (linear, fitted, perfect)),
            CLOSE,
            "Largest gap at the lowest SNR",
        ),
        _above("At high SNR, NRC is much better than no calibration.", [fitted[-1] - none[-1]], MUCH, "Gain at 40 dB"),
        _above("At high SNR, NRC is much better than linear RC.", [fitted[-1] - linear[-1]], MUCH, "Gain at 40 dB"),
        _within(
            "Polynomial NRC is very close to perfect NRC.", [(perfect - fitted)[:-2]], CLOSE, "Largest gap up to 30 dB"
        ),
        _above("At high SNR it falls below perfect NRC.", [perfect[-1] - fitted[-1]], 0, "Gap at 40 dB"),
    ]


def figure_7(mean: Means) -> list[Verdict]:
    linear, fitted, perfect = (
        np.array([mean(f"{snr} {scheme}") for snr in (10, 15)])
        for scheme in ("linear_rc", "polynomial_nrc", "perfect_nrc")
    )
    return [
        _rises("The rate after NRC rises with the IBO.", [*fitted, *perfect]),
        _above(
            "At small IBO polynomial NRC is below perfect NRC.",
            [(perfect - fitted)[:, 0]],
            0,
            "Least gap at the lowest IBO",
        ),
        _within("At large IBO they are the same.", [(perfect - fitted)[:, -1]], CLOSE, "Largest gap at 20 dB"),
        *(
            _above(
                "At small IBO linear RC does poorly.",
                [(better - linear)[:, :3]],
                0,
                "Least shortfall at the three lowest IBOs",
                f"next to {name}",
            )
            for name, better in (("NRC", fitted), ("itself at a large IBO", linear[:, -1:]))
        ),
        _rises("Linear RC improves with the IBO.", linear),
        _within(
            "At very large IBO linear RC approaches NRC.", [(fitted - linear)[:, -1]], CLOSE, "Largest gap at 20 dB"
        ),
    ]


def figure_8(mean: Means) -> list[Verdict]:
    few, many = mean("Q 2"), mean("Q 200")
    best = int(few.argmax())
    return [
        Verdict(
            "With few pilots the rate first rises with the order, and then falls.",
            few[best] - few[[0, -1]] > CLOSE,
            f"At Q = 2: {few[0]:.2f} at order 0, {few[best]:.2f} at order {best}, {few[-1]:.2f} at order 8.",
        ),
        _within(
            "With many pilots a high order approaches perfect NRC.",
            [(mean("perfect_nrc") - many)[4:]],
            CLOSE,
            f"Order 5 is {mean('perfect_nrc')[5] - many[5]:.2f} below it. Largest gap at Q = 200, from order 4 on",
        ),
    ]
