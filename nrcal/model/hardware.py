"""The radios of one base station and its users."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, power, read_only
from ..errors import Unavailable
from ..work.cache import cached
from .amplifier import Amplifier, Rapp, Saleh, SoftLimiter
from .settings import Settings
from .streams import Stream, generator

INNER_RADIUS = 0.01
EDGE_PATH_GAIN = 0.01
PATH_LOSS_EXPONENT = 3.7


@dataclass(frozen=True, eq=False)
class Hardware:
    """One draw of every gain, for the argument `hardware`. The arrays are copied and locked.

    Parameters
    ----------
    tx, rx : complex array (M,)
        Each antenna's transmit and receive gain, as ratios of amplitudes. The nominal gain is 1.
    saturation : array (M,)
        Each amplifier's saturation amplitude over the nominal one, which the scenario's `ibo_db` sets.
    user_tx, user_rx : complex array (K,)
        Each user's transmit and receive gain, as ratios of amplitudes.
    path_gain : array (K,)
        Each user's mean |h|², as a plain ratio of powers. A user at the cell edge has 0.01.

    Examples
    --------
    >>> ones = np.ones(16)
    >>> hardware = nrcal.Hardware(np.exp(0.1j * np.arange(16)), ones, ones, [1, 1], [1, 1], [0.01, 0.1])
    >>> nrcal.evaluate(nrcal.Scenario(antennas=16, users=2), hardware=hardware).hardware
    Hardware(16 antennas, 2 users, |tx| 1, |rx| 1, saturation 1, path_gain 0.01 to 0.1)
    """

    tx: Array  # (M,) t_m
    rx: Array  # (M,) r_m
    saturation: Array  # (M,) a_m, relative to A_sat
    user_tx: Array  # (K,) v_k
    user_rx: Array  # (K,) u_k
    path_gain: Array  # (K,) φ_k, a power gain

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _checked(field.name, getattr(self, field.name)))
        for first, *others in (("tx", "rx", "saturation"), ("user_tx", "user_rx", "path_gain")):
            for other in others:
                sizes = getattr(self, first).size, getattr(self, other).size
                if sizes[0] != sizes[1]:
                    raise ValueError(f"{other} has {sizes[1]} values, but {first} has {sizes[0]}.")

    def __repr__(self) -> str:
        return (
            f"Hardware({self.tx.size} antennas, {self.path_gain.size} users, |tx| {span(self.tx)}, "
            f"|rx| {span(self.rx)}, saturation {span(self.saturation)}, path_gain {span(self.path_gain)})"
        )

    def __reduce__(self) -> tuple[type, tuple[Array, ...]]:
        """Through the constructor, which locks the arrays again."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def uplink_gain(self) -> Array:
        """|b_k|²·φ_k, (K,)."""
        return power(self.user_tx) * self.path_gain

    @cached_property
    def downlink_gain(self) -> Array:
        """|u_k|²·φ_k, (K,)."""
        return power(self.user_rx) * self.path_gain

    def blur(self, csi_error: float) -> Array:
        """The power of each user's estimation error over that of its channel: (1 − γ_k)/γ_k, (K,)."""
        return EDGE_PATH_GAIN * csi_error / self.uplink_gain


def span(values: Array) -> str:
    """The range of the magnitudes, for a repr."""
    if not values.size:
        return "empty"
    low, high = f"{np.abs(values).min():.3g}", f"{np.abs(values).max():.3g}"
    return low if low == high else f"{low} to {high}"


def _checked(name: str, values: Array) -> Array:
    try:
        array = np.array(values, dtype=complex)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers.") from None
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be one-dimensional and not empty, but its shape is {array.shape}.")
    positive = name in ("saturation", "path_gain")
    low, high = (1e-20, 1e20) if name == "path_gain" else (1e-6, 1e6)
    good = (np.abs(array) >= low) & (np.abs(array) <= high)
    if positive:
        good &= (array.imag == 0) & (array.real > 0)
    if not good.all():
        index = int(np.argmin(good))
        kind = "be real," if positive else "have a magnitude"
        raise ValueError(f"{name}[{index}] must {kind} from {low:g} to {high:g}, not {values[index]}.")
    return read_only(array.real.copy() if positive else array)


@cached
def draw_hardware(antennas: int, users: int, delta2: float, theta_deg: float, seed: int) -> Hardware:
    """Log-normal gains, uniform phases, and users uniform over the area of a ring."""

    def variates(stream: Stream, count: int) -> tuple[Array, Array, Array]:
        sizes = np.exp(np.sqrt(delta2) * generator(seed, stream, 0).standard_normal((count, 3))).T
        uniform = generator(seed, stream, 1).random((count, 3)).T
        return sizes[:2] * np.exp(1j * np.radians(theta_deg) * (2 * uniform[:2] - 1)), sizes[2], uniform[2]

    (tx, rx), saturation, _ = variates(Stream.HARDWARE, antennas)
    (user_tx, user_rx), _, area = variates(Stream.USERS, users)
    distance = np.sqrt(INNER_RADIUS**2 + area * (1 - INNER_RADIUS**2))
    return Hardware(tx, rx, saturation, user_tx, user_rx, EDGE_PATH_GAIN * distance**-PATH_LOSS_EXPONENT)


@cached
def _with_ideal_users(hardware: Hardware) -> Hardware:
    ones = np.ones(hardware.path_gain.size)
    if (hardware.user_tx == 1).all() and (hardware.user_rx == 1).all():
        return hardware
    return replace(hardware, user_tx=ones, user_rx=ones)


@cached
def coupling(antennas: int, decay: float) -> Array:
    """The rms channel d^(−κ/2) between antennas on a near-square grid, (M, M). No antenna hears itself."""
    row, column = np.divmod(np.arange(antennas, dtype=np.float32), np.ceil(np.sqrt(antennas), dtype=np.float32))
    others = 1 - np.eye(antennas, dtype=np.float32)
    if not decay:
        return read_only(others)
    return read_only(
        others * np.maximum((row - row[:, None]) ** 2 + (column - column[:, None]) ** 2, 1) ** (-decay / 4)
    )


class Radio(NamedTuple):
    """Hardware with its amplifiers at an operating point. Drives are in units of σ_x = √(ρ/M)."""

    hardware: Hardware
    amplifier: Amplifier
    ibo_db: float

    @property
    def saturation(self) -> Array:
        """A_m/σ_x, (M,)."""
        return self.hardware.saturation * 10 ** (self.ibo_db / 10)

    def bussgang(self, drive: Array) -> tuple[Array, Array]:
        """μ and distortion over input power of each amplifier, for drives of shape (..., M)."""
        return self.amplifier.bussgang(drive / self.saturation)

    def mismatch(self, drive: Array) -> tuple[Array, Array]:
        """The true curves μ_m(σ) = (t_m/r_m)·μ(σ/A_m) and their slopes, for drives of shape (..., M)."""
        saturation = self.saturation
        gain, slope = self.amplifier.gain_and_slope(drive / saturation)
        ratio = self.hardware.tx / self.hardware.rx
        return ratio * gain, ratio * slope / saturation


def amplifier_of(settings: Settings) -> Amplifier:
    if settings.amplifier == "rapp":
        return Rapp(settings.smoothness)
    if settings.amplifier != "measured":
        return {"limiter": SoftLimiter, "saleh": Saleh}[settings.amplifier]()
    if settings.measured_amplifier is None:
        raise Unavailable("amplifier is 'measured', but no measured curve is loaded. Fit one first.")
    return settings.measured_amplifier


def radio_of(settings: Settings, hardware: Hardware | None = None, is_rayleigh: bool = True) -> Radio:
    """Rayleigh fading needs spare antennas, or the mean power of zero forcing has no finite error."""
    antennas, users = settings.antennas, settings.users
    if hardware is None:
        hardware = draw_hardware(antennas, users, settings.delta2, settings.theta_deg, settings.seed)
    elif not isinstance(hardware, Hardware):
        raise ValueError(f"hardware must be an nrcal.Hardware, not {type(hardware).__name__}.")
    elif (hardware.tx.size, hardware.path_gain.size) != (antennas, users):
        raise ValueError(
            f"The hardware has {hardware.tx.size} antennas and {hardware.path_gain.size} users, "
            f"but the scenario has antennas={antennas} and users={users}."
        )
    if is_rayleigh and users >= antennas - 1:
        subject = "Zero forcing" if settings.precoder == "zf" else "The model"
        raise Unavailable(
            f"{subject} needs at least two more antennas than users, and {antennas} antennas can serve "
            f"at most {antennas - 2} users, not {users}. Raise M or lower K."
        )
    if settings.ideal_users:
        hardware = _with_ideal_users(hardware)
    return Radio(hardware, amplifier_of(settings), settings.ibo_db)
