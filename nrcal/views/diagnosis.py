"""Why a formula of the paper misses the simulation at one setting."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..arrays import Array, decibels
from ..calibration.schemes.table import SchemeLike, scheme_of
from ..errors import Unavailable
from ..evaluation.batch import Outcome, result_of
from ..evaluation.result import Result
from ..model.band import band_of
from ..model.scenario import changed
from ..model.settings import Settings, total_drift_deg
from ..rates.methods import PAPERS_PAIR

NOTABLE_DB = 1.0
NOTABLE_RATE = 0.3
_LINEAR_IBO_DB = 60


def _sindr_db(signal: Array, interference: Array, distortion: Array | float) -> float:
    return float(decibels(signal / (interference + distortion + 1)).mean())


def _prop1_causes(settings: Settings, formula: Result, simulated: Result) -> dict[str, float]:
    """Each cause, with the dB of the error that go when its term is replaced by the simulated one."""
    load = settings.users / settings.antennas
    alike = "it weighs all antennas alike, while zero forcing gives more power to those with a strong receiver"
    needless = f"its interference term carries a needless factor 1 − K/M, here {1 - load:.2f}"
    terms = np.array([[one.signal, one.interference, one.distortion] for one in (formula, simulated)])
    signal, interference, distortion = (
        formula.sindr_db - _sindr_db(*np.where(np.arange(3)[:, None] == term, terms[1], terms[0])) for term in range(3)
    )
    from_load = float(np.clip(interference, 0, -decibels(1 - load)))
    return {needless: from_load, alike: signal + interference - from_load + distortion}


def _prop3_causes(settings: Settings, formula: Result, prop1: Result) -> dict[str, float]:
    """The steps from Prop. 3 to Prop. 1, each with the dB that it accounts for."""
    back_off_db = prop1.back_off_db  # held, so that no step mixes in a change of power
    lowered: dict[str, Any] = {"snr_db": settings.snr_db - back_off_db, "ibo_db": settings.ibo_db + back_off_db / 2}
    ideal_users = changed(settings, ideal_users=True, power_control="published", power_cut_db=0)._replace(**lowered)
    this_array = result_of(ideal_users, "uncalibrated", "prop1")
    undistorted = _sindr_db(this_array.signal, this_array.interference, 0)
    average, drawn = (
        result_of(ideal_users._replace(ibo_db=_LINEAR_IBO_DB), "uncalibrated", method).sindr_db
        for method in ("prop3", "prop1")
    )
    compression = "it approximates a Rapp amplifier's compression by a series that needs a large input back-off"
    return {
        "it describes the average array, and this draw of the hardware differs from that": average - drawn,
        compression: formula.sindr_db - undistorted - (average - drawn),
        "it leaves out the amplifiers' distortion": undistorted - this_array.sindr_db,
        "it assumes ideal user radios": this_array.sindr_db - prop1.sindr_db,
    }


def disagreements(pairs: Iterable[tuple[Outcome | None, Outcome | None]]) -> list[str]:
    """A sentence for each scheme whose formula and simulation clearly differ."""
    return [
        f"For {formula.label} the formula gives {formula.rate:.2f} bit/s/Hz here, and the simulation "
        f"{simulated.rate:.2f}. Trust the simulation."
        for formula, simulated in pairs
        if isinstance(formula, Result)
        and isinstance(simulated, Result)
        and abs(formula.rate - simulated.rate) > max(NOTABLE_RATE, 3 * simulated.rate_error)
    ]


def why_nrc_trails(linear: Result, nrc: Result) -> list[str]:
    """The cause is the one whose removal gives NRC the most: less radiated power, more mismatch or more distortion."""
    less_db, as_linear = linear.radiated_db - nrc.radiated_db, nrc.signal / linear.signal
    impairments = {
        f"it radiates {less_db:.1f} dB less, as it lowers every antenna's gain to that of the weakest "
        "amplifier": nrc.interference + nrc.distortion + 10 ** (-less_db / 10),
        "its fitted curves leave more mismatch": linear.interference * as_linear + nrc.distortion + 1,
        "its weakest amplifiers distort more": nrc.interference + linear.distortion * as_linear + 1,
    }
    cause = max(impairments, key=lambda text: np.log2(1 + nrc.signal / impairments[text]).mean())
    return [f"{nrc.label} trails linear RC here, mainly because {cause}."]


def distortion_warnings(settings: Settings, schemes: Sequence[SchemeLike]) -> list[str]:
    """A sentence if beamformed distortion, which Monte Carlo lacks too, puts Prop. 1 over 1 dB off for a scheme."""
    settings, costs = settings._replace(csi_error=0), {}
    if band_of(settings) is not None or settings.precoder != "zf":  # the formulas' own notes then say more
        return []
    for scheme in schemes:
        try:
            paper, refined = (result_of(settings, scheme, method) for method in ("prop1", "refined"))
        except Unavailable:
            return []
        costs[scheme] = _sindr_db(refined.signal, refined.interference, paper.distortion) - refined.sindr_db
    worst = max(costs, key=costs.__getitem__)
    if costs[worst] <= NOTABLE_DB:
        return []
    return [
        f"Prop. 1 and Monte Carlo leave out the distortion that is beamformed at the users. It costs "
        f"{scheme_of(worst).label} about {costs[worst]:.1f} dB here."
    ]


def formula_warnings(settings: Settings) -> list[str]:
    """A sentence for Prop. 1 and for Prop. 3, if it is over 1 dB off Monte Carlo, with the main cause."""
    warnings, causes = [], {}
    # With any of these, the formulas' own notes say what they ignore.
    if settings.csi_error or total_drift_deg(settings) or settings.precoder != "zf":
        return []
    try:
        prop1, simulated = (result_of(settings, "uncalibrated", method) for method in PAPERS_PAIR)
        for name, method in (("Prop. 1", "prop1"), ("Prop. 3", "prop3")):
            formula = result_of(settings, "uncalibrated", method)
            if method == "prop1":
                causes = _prop1_causes(settings, formula, simulated)
            else:
                causes |= _prop3_causes(settings, formula, prop1)
            error = formula.sindr_db - simulated.sindr_db
            if abs(error) > NOTABLE_DB:
                cause = max(causes, key=lambda text: causes[text] * error)
                side = "above" if error > 0 else "below"
                warnings.append(f"{name} is {abs(error):.1f} dB {side} Monte Carlo here, mainly because {cause}.")
    except Unavailable:
        pass  # a formula with no value has its own message
    return warnings
