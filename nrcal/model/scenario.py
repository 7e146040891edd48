"""The settings of a link. Sliders, links, files and flags all derive from `Scenario`."""

from collections import namedtuple
from typing import TYPE_CHECKING, Any

import param

from ..errors import shown
from .amplifier import MeasuredAmplifier
from .parameters import Choice, Quantity, Switch


# fmt: off
class Scenario(param.Parameterized):
    """Everything that sets a link. A bad value raises `ValueError`."""

    antennas = Quantity(
        256, whole=True, bounds=(3, 4096), softbounds=(8, 512), label="Antennas", symbol="M",
        doc="Size of the base-station array.")
    users = Quantity(
        20, whole=True, bounds=(1, 512), softbounds=(1, 64), label="Users", symbol="K",
        doc="Served at once, by zero forcing.")
    snr_db = Quantity(
        30, bounds=(-40, 80), softbounds=(-10, 40), label="Transmit SNR", symbol="ρ", unit="dB",
        doc="Total transmit power over the noise.")
    ibo_db = Quantity(
        5, bounds=(-10, 60), softbounds=(0, 20), step=0.5, label="Input back-off", symbol="IBO", unit="dB",
        doc="Headroom to saturation; low runs hot.")
    delta2 = Quantity(
        0.05, bounds=(0, 1), softbounds=(0, 0.3), step=0.005, label="Gain spread", symbol="δ²",
        doc="Variance of each radio's log gain.")
    theta_deg = Quantity(
        30, bounds=(0, 180), softbounds=(0, 90), label="Phase spread", symbol="θ", unit="°",
        doc="Each radio's phase lies within ±θ.")
    order = Quantity(
        3, whole=True, bounds=(0, 12), softbounds=(0, 8), label="Polynomial order", symbol="Π",
        doc="How much each fitted curve may bend.")
    levels = Quantity(
        5, whole=True, bounds=(1, 32), softbounds=(1, 16), label="Power levels", symbol="N",
        doc="Drives at which pilots are sent.")
    pilots = Quantity(
        10, whole=True, bounds=(1, 1000), softbounds=(1, 200), label="Pilots per level", symbol="Q",
        doc="More pilots average out more noise.")
    pilot_snr_db = Quantity(
        20, bounds=(-20, 100), softbounds=(-10, 60), label="Pilot SNR", unit="dB",
        doc="Per pilot sample, at the nominal drive.")
    pilot_kind = Choice(
        "shaped", choices={"shaped": "Shaped", "random": "Random Gaussian", "constant": "Constant modulus"},
        label="Pilot kind", doc="Shaped pilots mimic data without its randomness.")
    peak_drive = Quantity(
        4, bounds=(1, 16), softbounds=(1, 8), step=0.25, label="Peak drive", symbol="σmax", unit="× nominal",
        doc="Top pilot level, and each antenna's limit.")
    ideal_users = Switch(
        False, label="Ideal users", doc="Perfect user radios, as Prop. 3 assumes.")
    amplifier = Choice(
        "rapp", choices={"rapp": "Rapp", "limiter": "Soft limiter", "saleh": "Saleh", "measured": "Measured"},
        label="Amplifier", doc="The curve that every transmitter follows.")
    smoothness = Quantity(
        1, bounds=(0.1, 1000), softbounds=(0.5, 10), step=0.5, label="Rapp smoothness", symbol="p",
        doc="A higher value gives a sharper knee.")
    modulation = Choice(
        "gaussian", choices={"gaussian": "Gaussian", "qpsk": "QPSK", "16qam": "16-QAM", "64qam": "64-QAM"},
        label="Symbols", doc="What the waveform simulation sends.")
    trials = Quantity(
        200, whole=True, bounds=(2, 100_000), softbounds=(20, 2000), step=20, label="Trials",
        doc="Fading draws behind each simulated marker.")
    seed = Quantity(
        0, whole=True, bounds=(0, 2**32 - 1), label="Seed",
        doc="Picks the hardware, users, fading and noise.")
    measured_amplifier = param.ClassSelector(
        class_=MeasuredAmplifier, default=None, label="Measured amplifier",
        doc="The curve from `fit_amplifier`, used when `amplifier` is 'measured'.")
    # fmt: on

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - set(FIELDS):
            parameter_named(name)
        if values.get("measured_amplifier") is not None:
            values.setdefault("amplifier", "measured")
        super().__init__(**values)


PARAMETERS: dict[str, Any] = {
    name: parameter
    for name, parameter in Scenario.param.objects().items()
    if isinstance(parameter, Quantity | Choice | Switch)
}
FIELDS = (*PARAMETERS, "measured_amplifier")
MAIN = ("snr_db", "antennas", "users", "ibo_db", "delta2", "theta_deg", "order", "levels", "pilots")

if TYPE_CHECKING:
    Settings = Any
else:
    Settings = namedtuple("Settings", FIELDS)  # a scenario's frozen, hashable copy


def parameter_named(name: str) -> Any:
    if name not in PARAMETERS:
        raise ValueError(f"{shown(name)} is not a parameter. The parameters are {', '.join(PARAMETERS)}.")
    return PARAMETERS[name]


def freeze(scenario: Scenario) -> Settings:
    if not isinstance(scenario, Scenario):
        raise ValueError(f"scenario must be an nrcal.Scenario, not {shown(scenario)}.")
    values = {name: parameter.checked(getattr(scenario, name)) for name, parameter in PARAMETERS.items()}
    return Settings(**values, measured_amplifier=scenario.measured_amplifier)


def changed(settings: Settings, **values: Any) -> Settings:
    """A copy with some values replaced, each one checked."""
    return settings._replace(**{name: parameter_named(name).checked(value) for name, value in values.items()})


def rho_of(settings: Settings) -> float:
    """The transmit SNR ρ, linear."""
    return 10 ** (settings.snr_db / 10)


def nth_draw(settings: Settings, draw: int) -> Settings:
    """Hardware draw number `draw`: the seeds follow one another."""
    return settings._replace(seed=(settings.seed + draw) % 2**32)


DEFAULTS = freeze(Scenario())
