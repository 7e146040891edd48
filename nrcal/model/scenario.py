"""The settings of a link. Sliders, links, files and flags all derive from `Scenario`."""

import difflib
import warnings
from typing import TYPE_CHECKING, Any

import param

from ..errors import shown
from .amplifier import MeasuredAmplifier
from .parameters import Choice, Count, Logarithmic, Quantity, Switch
from .scenario_help import signature_with, value_table, with_parameters
from .settings import Settings, plain_values


# fmt: off
class Scenario(param.Parameterized):
    """Everything that sets a link: the array, its users and amplifiers, the training and the simulation.

    Give parameters by name, or assign them later. A bad value raises `ValueError`. `print` shows the main values, and
    `repr` gives code that makes a copy. It is a `param.Parameterized`, so Panel can make widgets from it.

    Parameters
    ----------
    measured_amplifier : default None
        A curve from `amplifier_from`, or the `amplifier` of a fit. It also sets `amplifier` to 'measured'.

    Examples
    --------
    >>> scenario = nrcal.Scenario(antennas=64, users=8)
    >>> scenario.ibo_db = 3
    >>> scenario.antennas, scenario.ibo_db, scenario.snr_db
    (64, 3, 30)
    """

    antennas = Count(
        256, bounds=(3, 4096), softbounds=(8, 512), label="Antennas", symbol="M",
        doc="Size of the base-station array.")
    users = Count(
        20, bounds=(1, 512), softbounds=(1, 64), label="Users", symbol="K",
        doc="Number of users served at once.")
    snr_db = Quantity(
        30, bounds=(-40, 80), softbounds=(-10, 40), label="Transmit SNR", symbol="ρ", unit="dB",
        doc="Total transmit power over the noise.")
    ibo_db = Quantity(
        5, bounds=(-10, 60), softbounds=(0, 20), step=0.5, label="Input back-off", symbol="IBO", unit="dB",
        doc="Amplifier size; a low value distorts more.")
    delta2 = Quantity(
        0.05, bounds=(0, 1), softbounds=(0, 0.3), step=0.005, label="Gain spread", symbol="δ²",
        doc="Variance of each radio's log gain.")
    theta_deg = Quantity(
        30, bounds=(0, 180), softbounds=(0, 180), label="Phase spread", symbol="θ", unit="°",
        doc="Each radio's phase lies within ±θ.")
    order = Count(
        3, bounds=(0, 12), softbounds=(0, 8), label="Polynomial order", symbol="Π",
        doc="Order of the fit to each antenna's gain.")
    levels = Count(
        5, bounds=(1, 32), softbounds=(1, 16), label="Power levels", symbol="N",
        doc="Number of powers used for the pilots.")
    pilots = Count(
        10, bounds=(1, 1000), softbounds=(1, 200), label="Pilots per level", symbol="Q",
        doc="More pilots average out more noise.")
    pilot_snr_db = Quantity(
        20, bounds=(-20, 100), softbounds=(-10, 60), label="Pilot SNR", unit="dB",
        doc="The SNR of one calibration pilot between two antennas, sent at an antenna's nominal power.")
    pilot_kind = Choice(
        "shaped", choices={"shaped": "Shaped", "random": "Random Gaussian", "constant": "Constant modulus"},
        label="Pilot kind",
        doc="Shaped pilots have fixed amplitudes, spread like those of data. Random ones are drawn like data. "
        "Constant-modulus ones all have one amplitude.")
    peak_drive = Quantity(
        4, bounds=(1, 16), softbounds=(1, 8), step=0.25, label="Peak drive", symbol="σmax", unit="× nominal",
        doc="The largest rms input that an amplifier may get, and the top pilot level. Nominal is an equal share of "
        "the total power.")
    ideal_users = Switch(
        False, label="Ideal users", doc="Gives the users' radios no mismatch, as the paper's Prop. 3 assumes.")
    amplifier = Choice(
        "rapp", choices={"rapp": "Rapp", "limiter": "Soft limiter", "saleh": "Saleh", "measured": "Measured"},
        label="Amplifier", doc="The model of how each power amplifier's output depends on its input.")
    smoothness = Quantity(
        1, bounds=(0.1, 1000), softbounds=(0.5, 10), step=0.5, label="Rapp smoothness", symbol="p",
        doc="With a higher value, the amplifier stays linear for longer and then saturates more abruptly.")
    modulation = Choice(
        "gaussian", choices={"gaussian": "Gaussian", "qpsk": "QPSK", "16qam": "16-QAM", "64qam": "64-QAM"},
        label="Symbols", doc="The modulation of the data that the users are sent.")
    trials = Count(
        200, bounds=(2, 100_000), softbounds=(20, 2000), step=20, label="Trials",
        doc="The number of random channels that each simulated marker averages over.")
    seed = Count(
        0, bounds=(0, 2**32 - 1), label="Seed",
        doc="Another seed draws other random hardware, user positions, fading and noise.")
    power_control = Choice(
        "published",
        choices={"published": "As each scheme sets it", "best": "Each at its best",
                 "compliant": "Best within the ACLR limit"},
        label="Power",
        doc="Whether each scheme sets its own power as published, or takes the power cut that gives it the highest "
        "rate, with or without the leakage (ACLR) limit.")
    precoder = Choice(
        "zf", choices={"zf": "Zero forcing", "rzf": "Regularised ZF", "mr": "Maximum ratio"},
        label="Precoder", doc="How the base station forms its beams from the channel estimate.")
    power_cut_db = Quantity(
        0, bounds=(0, 60), softbounds=(0, 20), step=0.5, label="Power cut", unit="dB",
        doc="Transmit this much less, through the same amplifiers and against the same noise.")
    min_aclr_db = Quantity(
        45, bounds=(0, 100), softbounds=(20, 70), label="ACLR limit", unit="dB",
        doc="How far below the signal the leakage into the next channel must stay. Base stations are held to 45 dB.")
    ofdm = Switch(
        False, label="OFDM", doc="Send 128 subcarriers. A delay spread or memory above 0 switches this on too.")
    delay_spread = Quantity(
        0, bounds=(0, 100), softbounds=(0, 10), step=0.1, label="Delay spread", unit="× 1/bandwidth",
        doc="The rms delay of the echoes, times the bandwidth: 100 ns at 20 MHz is 2.")
    memory = Quantity(
        0, bounds=(0, 0.5), softbounds=(0, 0.2), step=0.005, label="Amplifier memory", unit="× 1/bandwidth",
        doc="How long the gain lags behind the input power, times the bandwidth: 2.5 ns at 20 MHz is 0.05.")
    csi_error = Quantity(
        0, bounds=(0, 100), softbounds=(0, 1), step=0.01, label="Estimate error",
        doc="The power of the error in the uplink channel estimate, relative to the channel of a user at the cell "
        "edge.")
    drift_deg = Quantity(
        0, bounds=(0, 180), softbounds=(0, 20), step=0.5, label="Phase drift", unit="°",
        doc="How far each transmitter's phase has drifted since the calibration, as an rms value.")
    coupling_decay = Quantity(
        0, bounds=(0, 8), softbounds=(0, 5), step=0.1, label="Coupling decay", symbol="κ",
        doc="A pilot's power falls with the distance d between two antennas as d to the power −κ. At 0, all pairs "
        "hear each other equally well.")
    estimator = Choice(
        "least_squares", choices={"least_squares": "Least squares", "maximum_likelihood": "Max. likelihood"},
        label="Estimator", doc="How each antenna's mismatch is estimated from the calibration pilots.")
    downlink_pilots = Switch(
        False, label="Downlink pilots",
        doc="Each user learns its own gain in every fading draw. Without this, a user knows only its mean gain.")
    path_compensation = Quantity(
        1, bounds=(0, 1), step=0.05, label="Path compensation", symbol="ν",
        doc="How far each user's power makes up for its path loss. At 1 all users receive the same power, as in the "
        "paper. At 0 the same power is sent to each.")
    pilot_us = Quantity(
        0, bounds=(0, 10_000), softbounds=(0, 100), label="Pilot duration", unit="µs",
        doc="The time that one pilot takes from the data. An OFDM symbol at 30 kHz lasts 36 µs.")
    drift_rate = Quantity(
        0, bounds=(0, 100), softbounds=(0, 5), step=0.05, label="Drift rate", unit="°/√s",
        doc="How far each transmitter's phase wanders in one second, as an rms value.")
    interval_s = Logarithmic(
        10, bounds=(0.001, 1_000_000), softbounds=(0.1, 1000), step=0.1, label="Calibration interval", unit="s",
        doc="The time from one calibration to the next.")
    measured_amplifier = param.ClassSelector(
        class_=MeasuredAmplifier, default=None, label="Measured amplifier",
        doc="The curve from `fit_amplifier` or `amplifier_from`, which also sets `amplifier` to 'measured'.")
    # fmt: on

    if TYPE_CHECKING:  # editors read the source without running it; a test keeps this copy in step

        def __init__(
            self, *, antennas: int = 256, users: int = 20, snr_db: float = 30, ibo_db: float = 5, delta2: float = 0.05,
            theta_deg: float = 30, order: int = 3, levels: int = 5, pilots: int = 10, pilot_snr_db: float = 20,
            pilot_kind: str = "shaped", peak_drive: float = 4, ideal_users: bool = False, amplifier: str = "rapp",
            smoothness: float = 1, modulation: str = "gaussian", trials: int = 200, seed: int = 0,
            power_control: str = "published", precoder: str = "zf", power_cut_db: float = 0, min_aclr_db: float = 45,
            ofdm: bool = False, delay_spread: float = 0, memory: float = 0, csi_error: float = 0, drift_deg: float = 0,
            coupling_decay: float = 0, estimator: str = "least_squares", downlink_pilots: bool = False,
            path_compensation: float = 1,
            pilot_us: float = 0, drift_rate: float = 0, interval_s: float = 10,
            measured_amplifier: MeasuredAmplifier | dict[str, Any] | None = None, name: str = ...,
        ) -> None: ...  # fmt: skip

    else:

        def __init__(self, **values: Any) -> None:
            super().__init__(**_arguments(type(self), values))
            self.param.watch(self._select_curve, ["amplifier", "measured_amplifier"], onlychanged=False)

    def _select_curve(self, *events: Any) -> None:
        """As in the constructor, a curve is used unless an `amplifier` is set along with it."""
        if self.measured_amplifier is not None and all(event.name != "amplifier" for event in events):
            self.param.update(amplifier="measured")

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and not hasattr(type(self), name):
            warnings.warn(f"{_unknown(name)} Setting it changes no result.", stacklevel=2)
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or copy leaves out the watchers, such as a dashboard's."""
        attributes = {name: value for name, value in vars(self).items() if not name.startswith("_param")}
        return _rebuilt, (type(self), self.param.values(), attributes)

    def __repr__(self) -> str:
        """Plain values alone, so that it can be pasted wherever `Scenario` is known."""
        values = self.param.values() | plain_values(freeze(self))
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in values.items())})"

    def __str__(self) -> str:
        """The main parameters, and any other that is off its default."""
        settings = freeze(self)
        moved = [name for name in PARAMETERS if getattr(settings, name) != getattr(DEFAULTS, name)]
        lines = value_table(settings, {name: PARAMETERS[name] for name in (*MAIN, *moved)})
        return "\n".join([type(self).__name__, *lines, "Every other parameter has its default."])


PARAMETERS: dict[str, Any] = {
    name: parameter
    for name, parameter in Scenario.param.objects().items()
    if isinstance(parameter, Quantity | Choice | Switch)
}
MAIN = ("snr_db", "antennas", "users", "ibo_db", "delta2", "theta_deg", "order", "levels", "pilots")
# What sets a real array apart from the paper's, with plausible values.
REAL_ARRAY = {
    "theta_deg": 180,
    "csi_error": 0.02,
    "drift_deg": 2,
    "coupling_decay": 3.7,
    "estimator": "maximum_likelihood",
    "delay_spread": 2,
    "memory": 0.05,
}
# Training that takes time, with OFDM symbols as pilots, and radios that drift rather quickly.
EXAMPLE_TIMING = {"pilot_us": 36, "drift_rate": 1}
TIMING = (*EXAMPLE_TIMING, "interval_s")
# Every number of the link. The trials and the seed only set how it is drawn and simulated.
AXES = tuple(name for name, one in PARAMETERS.items() if isinstance(one, Quantity) and name not in ("trials", "seed"))


def _unknown(name: str) -> str:
    close = difflib.get_close_matches(name, PARAMETERS, 1) or [known for known in PARAMETERS if known.startswith(name)]
    hint = f"Did you mean {close[0]}?" if close else f"The parameters are {', '.join(PARAMETERS)}."
    return f"{shown(name)} is not a parameter. {hint}"


def parameter_named(name: str) -> Any:
    if not isinstance(name, str) or name not in PARAMETERS:
        raise ValueError(_unknown(str(name)))
    return PARAMETERS[name]


def _arguments(kind: type[Scenario], values: dict[str, Any]) -> dict[str, Any]:
    """The constructor's arguments as Param takes them."""
    for name in values.keys() - set(kind.param):
        parameter_named(name)
    if isinstance(values.get("measured_amplifier"), dict):
        values["measured_amplifier"] = MeasuredAmplifier.from_plain(values["measured_amplifier"])
    if callable(values.get("measured_amplifier")) or not isinstance(values.get("amplifier", ""), str):
        raise ValueError(
            f"amplifier must be one of {', '.join(PARAMETERS['amplifier'].choices)}. For an amplifier of your "
            "own, pass measured_amplifier=nrcal.amplifier_from(function), or a fit's .amplifier."
        )
    if values.get("measured_amplifier") is not None:
        values.setdefault("amplifier", "measured")
    return values


def _rebuilt(kind: type[Scenario], values: dict[str, Any], attributes: dict[str, Any]) -> Scenario:
    scenario = kind.__new__(kind)
    Scenario.__init__(scenario, **values)  # a subclass's constructor may take other arguments
    scenario.__dict__.update(attributes)
    return scenario


def freeze(scenario: Scenario) -> Settings:
    if not isinstance(scenario, Scenario):
        raise ValueError(f"scenario must be an nrcal.Scenario, not {shown(scenario)}.")
    values = {name: parameter.checked(getattr(scenario, name)) for name, parameter in PARAMETERS.items()}
    return Settings(**values, measured_amplifier=scenario.measured_amplifier)


def changed(settings: Settings, **values: Any) -> Settings:
    """A copy with some values replaced, each one checked."""
    return settings._replace(**{name: parameter_named(name).checked(value) for name, value in values.items()})


DEFAULTS = freeze(Scenario())
vars(Scenario)["__init__"].__signature__ = signature_with(DEFAULTS)
Scenario.__doc__ = with_parameters(Scenario.__doc__ or "", PARAMETERS)
