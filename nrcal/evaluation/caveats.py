"""Sentences about a setting that a result alone would not reveal."""

from typing import NamedTuple

import numpy as np

from ..arrays import power
from ..model.alphabets import BITS, mutual_information
from ..model.amplifier import MeasuredAmplifier, Rapp, Saleh
from ..model.hardware import coupling
from ..model.scenario import PARAMETERS
from ..model.settings import Settings, rho_of
from ..rates.costs import costs_of
from ..rates.formulas.refined import refined
from ..rates.link import Link
from ..rates.methods import sends_samples
from ..rates.powers import Powers
from ..rates.quadrature import AMPLITUDES, POWER_WEIGHTS
from .own_channels import channel_notes

NOTABLE_FRACTION = 0.01
_NOISY = 0.015  # a curve's relative error from which predistortion clearly suffers
_NOTABLE_PILOT_GAIN = 0.5  # bit/s/Hz
_NOTABLE_SHAPING_LOSS, _SATURATED = 0.25, 0.005  # bit/s/Hz
_NOTABLE_MISPREDICTION = 1.0  # bit/s/Hz; a third-order prediction is often half of this off, and its choice still good
_NOTABLE_LEAKAGE_DB = 0.5
# Where the refined formula with OFDM meets the accuracy in docs/results.md.
_CHECKED_ANTENNAS, _CHECKED_USERS, _CHECKED_SMOOTHNESS, _CHECKED_MEMORY, _CHECKED_ACLR_DB = 64, 4, 1, 0.1, 55


class Case(NamedTuple):
    link: Link
    settings: Settings
    powers: Powers
    method: str


def beyond_measured_range(link: Link) -> float:
    """The fraction of input samples, over all antennas, above the measured curve's top."""
    if (top := link.radio.amplifier.measured_up_to) is None:
        return 0.0
    if (inverse := link.calibration.predistorter) is not None:
        inputs = AMPLITUDES[:, None] ** 2 * link.drive**2
        beyond = inputs * power(inverse.gain(inputs)) > (top * link.radio.saturation) ** 2
        return float((POWER_WEIGHTS / AMPLITUDES**2 @ beyond).mean())
    headroom = top * link.radio.saturation / np.maximum(link.drive, 1e-12)
    return float(np.exp(-np.minimum(headroom**2, 600)).mean())


def _training(case: Case) -> list[str]:
    link, settings = case.link, case.settings
    if (plan := link.scheme.plan(settings)) is None:
        return []
    if link.calibration.predistorter is None:
        single = (
            "With Q = 1 a level has a single pilot amplitude, so training measures the amplifier's "
            "AM/AM curve at that point, not its average gain for a data signal."
        )
        return [single] if plan.pilots == 1 and plan.kind != "constant" else []
    if plan.peak is None or plan.kind != "constant":
        return [
            f"{link.scheme.label} predistorts, but its pilots do not trace the amplifiers' curves. For that, define "
            'it with rising_levels=True and pilot_kind="constant".'
        ]
    # The lowest level is heard worst, and every sample is corrected against it.
    listeners = float((coupling(settings.antennas, plan.decay) ** 2).sum(axis=1).mean())
    error = 10 ** (-plan.snr_db / 20) / np.sqrt(plan.pilots * (plan.peak / plan.bursts) ** 2 * listeners)
    few = "With Q = 1, pilot" if plan.pilots == 1 else "Pilot"
    noisy = (
        f"{few} noise leaves each curve about {error:.1%} off at its lowest level, and the predistorter copies that "
        "error."
    )
    return [noisy] if error >= _NOISY or plan.pilots == 1 else []


def _downlink_pilots(case: Case) -> list[str]:
    rho = rho_of(case.settings)
    if not case.settings.downlink_pilots:
        gained = case.powers.with_pilots().rate(rho) - case.powers.rate(rho)
        unknown = (
            f"Each user is taken to know only its mean gain. With downlink pilots, which tell it the gain of each "
            f"fading draw, {case.link.scheme.label} would get about {gained:.1f} bit/s/Hz more."
        )
        return [unknown] if gained > _NOTABLE_PILOT_GAIN else []
    rough = (
        f"With downlink pilots and under {_CHECKED_USERS} users, only the waveform simulation follows how the "
        "amplifiers' gain changes from draw to draw. Other methods can be off by a few tenths of a bit/s/Hz, and by 2 "
        "for a lone user with QPSK."
    )
    return [rough] if not sends_samples(case.method) and case.settings.users < _CHECKED_USERS else []


def _measured_amplifier(case: Case) -> list[str]:
    link, notes = case.link, []
    if beyond_measured_range(link) > NOTABLE_FRACTION:
        notes.append(
            f"The drive leaves the amplifier's measured range for over {NOTABLE_FRACTION:.0%} of the samples. "
            "There the output is held at its last measured value; raise the input back-off to stay inside."
        )
    is_measured = isinstance(link.radio.amplifier, MeasuredAmplifier)
    if is_measured and link.calibration.predistorter is not None and not case.settings.memory:
        notes.append(
            f"The ACLR of {link.scheme.label} assumes that your amplifier has no memory. A predistorter cannot undo "
            "memory, so a real amplifier will leak more. Set the amplifier memory to see by how much."
        )
    return notes


def _alphabet(case: Case) -> list[str]:
    modulation, rho = case.settings.modulation, rho_of(case.settings)
    if modulation not in BITS:
        return []
    name, rate = PARAMETERS["modulation"].choices[modulation], case.powers.rate(rho)
    carried = float(mutual_information(modulation, case.powers.sindr(rho)).mean())
    if rate <= min(carried + _NOTABLE_SHAPING_LOSS, BITS[modulation]):
        return []
    limit = f"{name} carries {BITS[modulation]} bit/s/Hz at most."
    if carried < BITS[modulation] - _SATURATED:
        limit = f"With {case.link.scheme.label} here, {name} carries {carried:.2f} bit/s/Hz at most."
    return [f"{limit} The rate shown is log₂(1 + SINDR), which Gaussian symbols would carry at the same SINDR."]


def _misprediction(case: Case) -> list[str]:
    link, predicted, rho = case.link, case.link.calibration.prediction, rho_of(case.settings)
    if predicted is None or case.settings.power_control != "published":
        return []
    true = case.powers if sends_samples(case.method) else refined(link)
    # The scheme cannot see the users' receivers, so its prediction is put on the scale of the true signal.
    impairment = (predicted.interference + predicted.distortion) * true.signal / predicted.signal
    expected = float(np.log2(1 + true.signal / (impairment + 1 / rho)).mean())
    if true.rate(rho) > expected - _NOTABLE_MISPREDICTION:
        return []
    unseen = " Its pilots show neither drift nor memory." if link.drift_deg or case.settings.memory else ""
    return [
        f"{link.scheme.label} chose its power by predicting {expected:.1f} bit/s/Hz from its pilots, but the true link "
        f"gives {true.rate(rho):.1f}.{unseen} Another power may do better: the power control “Each at its best” "
        "searches on the true link."
    ]


def _leakage_limit(case: Case) -> list[str]:
    link, limit = case.link, case.settings.min_aclr_db
    if case.settings.power_control != "compliant":
        return []
    found = costs_of(link, case.powers).aclr_db
    searched = found if link.channels is not None else costs_of(link).aclr_db
    if searched < limit:
        return [
            f"No power lets {link.scheme.label} meet the ACLR limit of {limit:g} dB. It is shown at the power where "
            f"it leaks about the least, with an ACLR of {found:.1f} dB."
        ]
    if found >= limit - _NOTABLE_LEAKAGE_DB:
        return []
    return [
        f"The power of {link.scheme.label} was chosen by the formula, and the simulation measures an ACLR of only "
        f"{found:.1f} dB there."
    ]


def _wideband(case: Case) -> list[str]:
    link, amplifier = case.link, case.link.radio.amplifier
    if link.band is None or case.method != "refined":
        return []
    is_smooth = isinstance(amplifier, Saleh) or (
        isinstance(amplifier, Rapp) and amplifier.smoothness <= _CHECKED_SMOOTHNESS
    )
    doubts = {
        f"under {_CHECKED_ANTENNAS} antennas": link.rx.size < _CHECKED_ANTENNAS,
        f"under {_CHECKED_USERS} users": link.blur.size < _CHECKED_USERS,
        "an amplifier with a sharp or unknown knee": not is_smooth,
        "a predistorter behind another precoder than zero forcing": bool(
            link.regularisation and link.calibration.predistorter
        ),
        f"a memory above {_CHECKED_MEMORY}": link.band.memory > _CHECKED_MEMORY,
        f"an ACLR above {_CHECKED_ACLR_DB} dB": costs_of(link).aclr_db > _CHECKED_ACLR_DB,
    }
    if not (reasons := [text for text, applies in doubts.items() if applies]):
        return []
    return [
        f"With OFDM and {reasons[0]}, the refined formula is less accurate: its rate can be off by a few tenths of a "
        "bit/s/Hz, and its ACLR by several dB. Trust the waveform simulation."
    ]


def _own_precoder(case: Case) -> list[str]:
    channels, compensation = case.link.channels, case.link.path_compensation
    if channels is None or channels.precoder is None or compensation == 1:
        return []
    return [
        "path_compensation multiplies the power of each of your precoder's beams by that user's channel gain to the "
        f"power {1 - compensation:g}, which suits beams that invert the path loss. If your function shares out the "
        "power by itself, leave path_compensation at 1."
    ]


def caveats(link: Link, settings: Settings, powers: Powers, method: str) -> tuple[str, ...]:
    case = Case(link, settings, powers, method)
    checks = _training, _measured_amplifier, _alphabet, _downlink_pilots, _misprediction, _leakage_limit, _wideband
    found = (note for check in (*checks, _own_precoder) for note in check(case))
    return (*link.radio.amplifier.warnings, *link.calibration.notes, *channel_notes(link, settings, powers), *found)
