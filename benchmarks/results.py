"""`make results` draws the picture of docs/results.md and prints its tables. `ARGS=schemes` chooses one of them."""

import sys
from collections.abc import Iterable, Sequence
from itertools import chain, product, starmap
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import nrcal
from nrcal.arrays import decibels
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.evaluation.comparisons import at_radiated_power
from nrcal.model.scenario import REAL_ARRAY, freeze
from nrcal.views.figures.figure import FigureRun, judged
from nrcal.views.figures.recipes import FIGURES
from nrcal.work.steps import completed

from .assumptions import (
    CUT_AGAINST_CURVES,
    IMPERFECTIONS,
    LINKS,
    RADIOS,
    SWAPPED_PILOTS,
    TABULATED,
    TRIALS,
    USERS,
    Case,
)
from .findings import PICTURE, findings_figure, mean_ideal_rate

DRAWS = 12
LABELS = {name: scheme.label for name, scheme in SCHEMES.items()}
_MANY_DRAWS = 40
_MAIN = ("linear_rc", "polynomial_nrc", "linear_csi", "predistorted_nrc")
_SETTINGS = ((5, 0.05, 30), (5, 0.1, 30), (2, 0.05, 30), (10, 0.05, 30), (5, 0.05, 15), (10, 0.05, 10))


def _table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)


def _means(schemes: Sequence[Any] | None = None, **values: Any) -> Any:
    return nrcal.sweep(nrcal.Scenario(**values), "seed", [0], schemes, "waveform", DRAWS)


def picture() -> None:
    findings_figure(DRAWS).savefig(PICTURE)
    print(f"Wrote {PICTURE}\n", flush=True)


def schemes() -> None:
    rows = [
        (
            ibo_db,
            str(delta2),
            snr_db,
            power,
            *_means(ibo_db=ibo_db, delta2=delta2, snr_db=snr_db, power_control=power).rate,
        )
        for ibo_db, delta2, snr_db in _SETTINGS
        for power in ("published", "best")
    ]
    _table(("IBO", "δ²", "SNR", "Power", *LABELS.values()), rows)
    best = _means(power_control="best")
    costs = (
        ("Power cut (dB)", best.back_off_db),
        ("Radiated (dB)", best.radiated_db),
        ("Efficiency (%)", 100 * best.efficiency),
        ("ACLR (dB)", best.aclr_db),
    )
    _table(("At the best power", *LABELS.values()), [(name, *(f"{v:.1f}" for v in values)) for name, values in costs])


def headline() -> None:
    """The README's table."""
    names = [name for name in LABELS if name != "argos"]
    columns: list[Any] = []
    for case in (Case(), Case(REAL_ARRAY)):
        columns += np.column_stack([case.means(names, DRAWS), [*case.ideal_rates(DRAWS, "refined"), np.nan]]).tolist()
    columns.append([*case.changed(power_control="compliant").means(names, DRAWS)[0], columns[3][-1]])
    header = [f"{array}: {what}" for array in ("Paper", "Real") for what in ("mean rate", "worst user", "ACLR")]
    cells = ([f"{one:.1f}".replace("nan", "") for one in column] for column in columns)
    labels = [*(LABELS[name] for name in names), "Ideal hardware"]
    _table(("Scheme", *header, "Real: mean rate at 45 dB"), zip(labels, *cells, strict=True))


def users() -> None:
    def row(name: str, case: Case) -> tuple[str, ...]:
        pairs = [*case.means(_MAIN, DRAWS)[:2].T, case.ideal_rates(DRAWS, "refined")]
        return name, *(f"{mean:.2f} / {worst:.2f}" for mean, worst in pairs)

    _table(("Mean / worst user", *(LABELS[name] for name in _MAIN), "Ideal hardware"), starmap(row, USERS.items()))


def arrays() -> None:
    def row(name: str, values: dict[str, Any]) -> tuple[str, ...]:
        (linear, *others), (worst, *_), _ = Case(values).each(_MAIN, _MANY_DRAWS, "refined")
        spreads = [f"{one.mean():.2f} ± {one.std(ddof=1):.2f}" for one in (linear, worst, *(others - linear))]
        wins = [f", wins {(one > linear).sum()}" for one in others]
        return name, *spreads[:2], *map(str.__add__, spreads[2:], wins)

    full = {"power_control": "published"}
    cases = {"Best power": {}, "Published power": full, "Published, SNR 20 dB": full | {"snr_db": 20}}
    header = ("Setting", "Linear RC", "Its worst user", *(f"{LABELS[name]} adds" for name in _MAIN[1:]))
    _table(header, starmap(row, cases.items()))


def training() -> None:
    rows, intervals = [], (1, 2, 4, 8, 15, 30, 60, 120, 240)
    for drift_rate, name in product((1, 0.13), ("linear_csi", "predistorted_nrc")):
        scenario = nrcal.Scenario(power_control="best", pilot_us=36, drift_rate=drift_rate)
        rates = nrcal.sweep(scenario, "interval_s", intervals, [name], "refined", DRAWS).rate
        rows.append((str(drift_rate), LABELS[name], *rates))
    _table(("`drift_rate`", "Scheme", *(f"{interval} s" for interval in intervals)), rows)


def causes() -> None:
    rows, steps = [], ["joint_nrc", HEADROOM_ALONE, "predistorted_nrc"]
    for name, values in (
        ("Rapp, p = 1", {}),
        ("Rapp, p = 3", {"smoothness": 3}),
        ("Limiter", {"amplifier": "limiter"}),
    ):
        joint, sharing, both = _means(steps, power_control="best", trials=TRIALS, **values).rate
        rows.append((name, joint, sharing, both, f"{(sharing - joint) / (both - joint):.0%}"))
    _table(("Amplifier", "Joint NRC", "Sharing by headroom alone", "Predistorted NRC", "Owed to sharing"), rows)
    louder_db, leads = nrcal.evaluate(nrcal.Scenario(), "joint_nrc").pilot_energy_db or 0, []
    for decay in (0, 3.7):
        joint, linear, equal = (
            _means([scheme], power_control="best", trials=TRIALS, coupling_decay=decay, pilot_snr_db=20 + more).rate[0]
            for scheme, more in (("joint_nrc", 0), ("linear_csi", 0), ("linear_csi", louder_db))
        )
        leads.append((str(decay), joint - linear, joint - equal))
    _table(("κ", "Joint NRC's lead over linear CSI, with as many pilots", "With as much pilot energy"), leads)


def precoders() -> None:
    names = ["uncalibrated", "linear_rc", "linear_csi", "predistorted_nrc"]
    rows = []
    for snr_db, precoder in product((30, 0), ("zf", "rzf", "mr")):
        values = {"snr_db": snr_db, "precoder": precoder}
        rates = _means(names, power_control="best", trials=TRIALS, **values).rate
        rows.append((snr_db, f"`{precoder}`", *rates, mean_ideal_rate(DRAWS, **values)))
    _table(("SNR", "Precoder", *(LABELS[name] for name in names), "Ideal hardware"), rows)


def wideband() -> None:
    rows, bands = [], ((0, 0), (0, 0.1), (2, 0), (2, 0.05), (10, 0.1))
    for users in ((1,), (2,), (4,), (8, 20, 48)):
        rates, aclrs = [], []
        for k, amplifier, (spread, memory), ibo_db in product(users, ("rapp", "saleh"), bands, (2, 7)):
            values: dict[str, Any] = {"users": k, "amplifier": amplifier, "ibo_db": ibo_db}
            values |= {"delay_spread": spread, "memory": memory}
            trials = max(80, (600 if spread else 2400) // k)
            scenario = nrcal.Scenario(antennas=64, snr_db=40, ofdm=True, trials=trials, **values)
            for scheme in ("linear_rc", "linear_csi", "predistorted_nrc"):
                formula, simulated = (nrcal.evaluate(scenario, scheme, method) for method in ("refined", "waveform"))
                rates.append(formula.rate - simulated.rate)
                aclrs += [formula.aclr_db - simulated.aclr_db] * (formula.aclr_db < 55)
        spans = (f"{min(one):+.2f} to {max(one):+.2f}".replace("-", "−") for one in (rates, aclrs))
        rows.append((", ".join(map(str, users)), *spans))
    _table(("K", "Rate (bit/s/Hz)", "ACLR (dB), where under 55 dB"), rows)


def _largest_deficit(scheme: str, rivals: Sequence[str], **values: Any) -> tuple[float, str]:
    found = []
    for ibo_db in (0, 2.5, 5, 7.5, 10, 15):
        scenario = nrcal.Scenario(ibo_db=ibo_db, trials=20, **values)
        table = nrcal.sweep(scenario, "snr_db", range(0, 41, 10), [scheme, *rivals], "waveform", DRAWS)
        rates = table.pivot(index="snr_db", columns="scheme", values="rate")
        behind = rates[list(rivals)].max(axis=1) - rates[scheme]
        rival = LABELS[rates.loc[behind.idxmax(), list(rivals)].idxmax()]
        found.append((behind.max(), f"{rival}, IBO {ibo_db} dB, SNR {behind.idxmax():g} dB"))
    return max(found)


def trailing() -> None:
    cases: dict[str, dict[str, Any]] = {
        "Defaults": {},
        "Limiter": {"amplifier": "limiter"},
        "Saleh": {"amplifier": "saleh"},
        "Random pilots": {"pilot_kind": "random"},
    }
    rivals = ("linear_rc", "polynomial_nrc", "perfect_nrc", "linear_csi")
    rows = [
        (
            name,
            *_largest_deficit("joint_nrc", rivals, **values),
            *_largest_deficit("predistorted_nrc", ["joint_nrc"], **values),
        )
        for name, values in cases.items()
    ]
    _table(("Setting", "Joint NRC loses", "To whom, and where", "Predistorted NRC loses", "To whom, and where"), rows)


def _survival(cases: dict[str, Case]) -> None:
    names = [name for name in LABELS if name != "perfect_nrc"]

    def row(name: str, case: Case) -> tuple[Any, ...]:
        rates, _, aclrs = case.means(names, DRAWS)
        return name, *rates, case.ideal_rates(DRAWS)[0], f"{aclrs[-1]:.1f}"

    _table(
        ("At the best power", *map(LABELS.get, names), "Ideal hardware", "Predistorted ACLR"),
        starmap(row, cases.items()),
    )


def radios() -> None:
    _survival(RADIOS)


def links() -> None:
    _survival(LINKS)


def real() -> None:
    _survival(IMPERFECTIONS)


def full_power() -> None:
    def row(name: str, case: Case) -> tuple[Any, ...]:
        full = case.changed(power_control="published")
        linear, curves = full.means(["linear_rc", "perfect_nrc"], DRAWS, "refined")[0]
        return name, linear, curves - linear, case.means(["linear_rc"], DRAWS, "refined")[0, 0] - linear

    header = ("Change", "Linear RC at full power", "Perfect NRC adds", "A power cut adds")
    _table(header, starmap(row, CUT_AGAINST_CURVES.items()))
    gaps = []
    for scenario in (nrcal.Scenario(seed=seed) for seed in range(DRAWS)):
        linear, curves = (nrcal.evaluate(scenario, name, "refined") for name in ("linear_rc", "polynomial_nrc"))
        matched = at_radiated_power(freeze(scenario), "linear_rc", curves.radiated_db)
        gaps.append((linear.radiated_db - curves.radiated_db, curves.rate - matched.rate))
    _table(("Polynomial NRC radiates less by (dB)", "Its lead at equal power"), [np.mean(gaps, axis=0).tolist()])


def antennas() -> None:
    def distortion_db(**values: Any) -> str:
        scenarios = (nrcal.Scenario(trials=TRIALS, seed=seed, **values) for seed in range(DRAWS))
        results = (nrcal.evaluate(scenario, "linear_csi", "waveform") for scenario in scenarios)
        return f"{np.mean([decibels(one.distortion / one.signal) for one in results]):.1f}".replace("-", "−")

    # The IBO is half the usual figure, so an amplifier of a fixed size gains 5 dB of it for ten times the antennas.
    sizes = {"Shrink with M": 0, "Keep their size": 5}
    counts = (128, 256, 512)
    rows = [
        (k, name, *(distortion_db(antennas=m, users=k, ibo_db=5 + slope * np.log10(m / 256)) for m in counts))
        for k, (name, slope) in product((1, 20), sizes.items())
    ]
    _table(("K", "The amplifiers", *(f"M = {m}" for m in counts)), rows)


def _rate_errors(users: int, modulation: str, **values: Any) -> Any:
    errors = []
    for ibo_db, seed in product((2, 5, 10), range(2)):
        trials = max(6000 // users, 1000) if users < 100 else 100  # so that chance stays well under the errors
        scenario = nrcal.Scenario(users=users, modulation=modulation, ibo_db=ibo_db, seed=seed, trials=trials, **values)
        table = nrcal.sweep(scenario, "snr_db", (10, 40), None, ["refined", "waveform"])
        errors.append((table.rate[::2].to_numpy() - table.rate[1::2].to_numpy()).reshape(-1, len(LABELS)))
    return np.concatenate(errors)


_REFINED_CASES: tuple[tuple[str, int, dict[str, Any]], ...] = (
    *((name, m, {"amplifier": name.lower()}) for name in ("Rapp", "Saleh") for m in (256, 64)),
    ("Rapp", 16, {}),
    ("Rapp, p = 3", 64, {"smoothness": 3}),
    ("Limiter", 64, {"amplifier": "limiter"}),
    ("Tabulated", 64, {"measured_amplifier": TABULATED}),
)


def refined() -> None:
    rows = []
    for name, antennas, values in _REFINED_CASES:
        counts = [k for k in (1, 4, 8, 20, 3 * antennas // 4) if k <= 3 * antennas // 4]
        errors = {
            (k, m): _rate_errors(k, m, antennas=antennas, **values)
            for k in counts
            for m in ("gaussian", "16qam", "qpsk")
        }
        every = np.concatenate(list(errors.values()))
        many = np.concatenate([found for (k, m), found in errors.items() if k >= 8 and m == "gaussian"])
        spans = (
            f"{one.min():+.2f} to {one.max():+.2f}".replace("-", "−")
            for one in (every[:, :-1], many[:, :-1], every[:, -1], many[:, -1])
        )
        rows.append((name, antennas, np.median(np.abs(every)), *spans))
    _table(
        (
            "Amplifier",
            "M",
            "Median size",
            "Any K and symbols",
            "K ≥ 8, Gaussian",
            "Predistorted: any",
            "Predistorted: K ≥ 8, Gaussian",
        ),
        rows,
    )


def verdicts() -> None:
    found = [(n, one) for n, figure in FIGURES.items() for one in completed(judged(FigureRun(figure).finish()))]
    others = [(n, one.statement, one.outcome.capitalize(), one.evidence) for n, one in found if one.outcome != "holds"]
    print(f"{len(found) - len(others)} of {len(found)} statements hold throughout. The others:\n")
    _table(("Fig.", "Statement", "Verdict", "Evidence"), others)


def order_0() -> None:
    scenario = nrcal.Scenario(**FIGURES[8].settings, order=0, pilots=200, trials=FIGURES[8].base.trials)
    table = nrcal.sweep(scenario, "seed", [0], ["linear_rc", "polynomial_nrc", *SWAPPED_PILOTS], "monte_carlo", DRAWS)
    _table(("Scheme", "Rate"), zip(table.scheme, table.rate, strict=True))


_FINDINGS = (picture, headline, schemes, users, arrays, training, causes, radios, links, real, full_power, antennas)
TABLES = {table.__name__: table for table in (*_FINDINGS, precoders, trailing, refined, wideband, verdicts, order_0)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - TABLES.keys():
        sys.exit(f"The choices are {', '.join(TABLES)}, not {', '.join(unknown)}.")
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or TABLES:
            TABLES[chosen]()
