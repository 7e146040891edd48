"""Why a scheme falls below no calibration, or rises above ideal hardware.

The gap in SINDR is split into factors, each in dB as a mean over the users, and the largest is named.
"""

import numpy as np

from ..arrays import Array, decibels
from ..model.channels import Given
from ..model.hardware import EDGE_PATH_GAIN
from ..model.precoding import power_shares, reach_of
from ..model.settings import Settings, available_rho, rho_of
from ..rates.calibrating import link_at
from ..rates.costs import costs_of
from ..rates.formulas.paper import ideal_powers
from ..rates.formulas.refined import refined
from ..rates.link import Link
from ..rates.methods import METHODS, formula_named, is_simulation
from ..rates.power_control import link_of
from ..rates.powers import Powers
from ..rates.simulations.waveform import simulated

BELOW = 0.25  # bit/s/Hz
ABOVE = 0.005


def _mean_db(ratio: Array) -> float:
    return float(np.mean(decibels(ratio)))


def _why_less_power(link: Link) -> str:
    calibration, unused = link.calibration, -float(decibels((link.drive**2).mean()))
    if calibration.back_off_db > unused / 2 > 0.25:
        return f"it cuts its power by {calibration.back_off_db:g} dB"
    if calibration.slp is not None and unused > 1:
        return "it lowers every antenna's gain to that of the weakest antenna"
    return "its correction spends the power on weak or saturated transmitters"


def _below_uncalibrated(link: Link, settings: Settings, powers: Powers, method: str) -> tuple[str, ...]:
    is_papers = not link.regularisation and link.path_compensation == 1
    formula = formula_named(METHODS[method].explained_by).powers if is_papers else refined
    rho = rho_of(settings)
    plain_link = link_of(settings, "uncalibrated", Given(link.hardware))
    own, plain = formula(link), formula(plain_link)
    if min(own.rate(rho), powers.rate(rho)) > plain.rate(rho) - BELOW:
        return ()
    less_power = costs_of(plain_link).radiated_db - costs_of(link).radiated_db
    less_signal = _mean_db(plain.signal / np.maximum(own.signal, 1e-300))
    # Where impairments dominate, they fall with the power, and a lower power costs nothing.
    at_equal_power = plain.rate(rho) - own.rate(rho * 10 ** (less_power / 10))
    dirtier = _mean_db((own.impairment * 10 ** (less_power / 10) + 1 / rho) / (plain.impairment + 1 / rho))
    if at_equal_power < (plain.rate(rho) - own.rate(rho)) / 2:
        cause = f"it radiates {less_power:.1f} dB less on a link that is limited by noise: {_why_less_power(link)}"
    elif less_signal - less_power > dirtier:
        cause = (
            "its beams are less well focused: for the same radiated power, the users receive "
            f"{less_signal - less_power:.1f} dB less signal"
        )
    else:
        term = "distortion" if own.distortion.sum() > own.impairment.sum() / 2 else "mismatch"
        cause = (
            f"the {term} that it leaves raises interference, distortion and noise together by {dirtier:.1f} dB at "
            "equal radiated power"
        )
    return (f"{link.scheme.label} does worse than no calibration here, mainly because {cause}.",)


def _below_on_own_channels(link: Link, settings: Settings, powers: Powers) -> tuple[str, ...]:
    if link.scheme.name == "uncalibrated":
        return ()
    plain = link_at(settings, "uncalibrated", given=Given(link.hardware, link.channels))
    rate = simulated(plain, plain.ensemble(settings.trials)).rate(rho_of(settings))
    if powers.rate(rho_of(settings)) > rate - BELOW:
        return ()
    return (
        f"{link.scheme.label} does worse than no calibration here, which gets {rate:.2f} bit/s/Hz on these channels.",
    )


def _above_ideal(link: Link, settings: Settings, powers: Powers, method: str) -> tuple[str, ...]:
    hardware, rho = link.hardware, rho_of(settings)
    ideal, cut_db = ideal_powers(hardware, settings), settings.power_cut_db
    if powers.rate(rho) < ideal.rate(available_rho(settings)) + ABOVE:
        return ()
    formula = refined(link)
    estimates = hardware.path_gain + EDGE_PATH_GAIN * link.csi_error  # with ideal user radios
    ideal_reach = reach_of(hardware.path_gain**2 / estimates)
    users = _mean_db(link.shares * link.reach / (power_shares(estimates, link.path_compensation) * ideal_reach))
    array, own = _mean_db(formula.signal / ideal.signal) + cut_db - users, _mean_db(powers.signal / formula.signal)
    if link.csi_error:  # then a user radio's gain changes the impairments too
        users += _mean_db((ideal.impairment + 1 / rho) / (link.reach * link.blur + 1 / rho))
    source = "chance in the fading draws" if is_simulation(method) else "this formula's own error"
    causes = {
        f"the randomly drawn transmitters happen to have more gain, and deliver {array:.1f} dB more signal": array,
        f"the randomly drawn user radios happen to have more gain, and add {users:.1f} dB of SINDR": users,
        f"{source} adds {own:.2f} dB of signal": own,
    }
    cause = max(causes, key=causes.__getitem__)
    return (f"{link.scheme.label} beats ideal hardware, whose gains are all 1, mainly because {cause}.",)


def surprises(link: Link, settings: Settings, powers: Powers, method: str) -> tuple[str, ...]:
    if link.channels is not None:  # the causes and the ideal rate come from formulas for Rayleigh fading
        return _below_on_own_channels(link, settings, powers)
    if link.regularisation and "precoder" in METHODS[method].ignores:  # its own note says that it does not apply
        return ()
    below = () if link.scheme.name == "uncalibrated" else _below_uncalibrated(link, settings, powers, method)
    return below + _above_ideal(link, settings, powers, method)
