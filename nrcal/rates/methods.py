"""The rate methods, each defined here. An entry is all that `evaluate`, sweeps, commands and plots need."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..style import BLACK, BLUE, GREEN, OLIVE, PURPLE, RED, Style
from ..work.cache import cached
from .formulas.paper import lemma1, prop1, prop3
from .formulas.refined import refined
from .link import Link
from .powers import Powers
from .simulations.ensemble import Ensemble
from .simulations.monte_carlo import monte_carlo
from .simulations.waveform import waveform


@dataclass(frozen=True)
class Formula:
    """A closed form for Rayleigh fading. It is drawn as a line."""

    powers: Callable[[Link], Powers]
    style: Style
    ignores: dict[str, str] = field(default_factory=dict, hash=False)  # the parameters that it cannot follow, and why
    reads_statistics: bool = False  # δ² and θ then count even with a user's own hardware
    explained_by: str = "refined"  # the formula by which a note finds why a scheme does badly


@dataclass(frozen=True)
class Simulation:
    """An average over fading draws, which the links share. `run` yields the fraction done. It is drawn as markers."""

    run: Callable[[list[Link], Ensemble], Generator[float, None, list[Powers]]]
    style: Style
    ignores: dict[str, str] = field(default_factory=dict, hash=False)
    sends_samples: bool = False  # through the true curves; only then can it follow subcarriers and a user's precoder
    explained_by: str = "refined"


_BEYOND = "that is outside the paper's model"
_BUSSGANG = dict.fromkeys(("ofdm", "delay_spread", "memory"), _BEYOND) | {"modulation": "it assumes Gaussian symbols"}
PAPER = {"precoder": "it holds for zero forcing only", "csi_error": _BEYOND} | _BUSSGANG
NO_DRIFT = dict.fromkeys(("drift_deg", "drift_rate"), _BEYOND)
RAPP_ONLY = dict.fromkeys(("amplifier", "smoothness"), "it assumes a Rapp amplifier of smoothness 1")
_PROP3 = PAPER | NO_DRIFT | RAPP_ONLY | {"ideal_users": "it always takes the users' radios as ideal"}
_LEMMA1 = _PROP3 | dict.fromkeys(("ibo_db", *RAPP_ONLY), "it assumes linear amplifiers")

METHODS: dict[str, Formula | Simulation] = {
    "lemma1": Formula(cached(lemma1), Style("Lemma 1", OLIVE, "dotted"), _LEMMA1, reads_statistics=True),
    "prop1": Formula(cached(prop1), Style("Prop. 1", BLACK), PAPER, explained_by="prop1"),
    "prop3": Formula(cached(prop3), Style("Prop. 3", PURPLE, "dashed"), _PROP3, reads_statistics=True),
    "refined": Formula(refined, Style("Refined", GREEN, "dashdot")),
    "monte_carlo": Simulation(monte_carlo, Style("Monte Carlo", RED), _BUSSGANG, explained_by="prop1"),
    "waveform": Simulation(waveform, Style("Waveform", BLUE, marker="diamond"), sends_samples=True),
}


class Pair(NamedTuple):
    """A formula and the simulation that checks it, which plots draw together."""

    formula: str
    simulation: str


PAPERS_PAIR, REFINED_PAIR = Pair("prop1", "monte_carlo"), Pair("refined", "waveform")


def formula_named(name: str) -> Formula:
    method = METHODS[name]
    assert isinstance(method, Formula)
    return method


def is_simulation(name: str) -> bool:
    return isinstance(METHODS.get(name), Simulation)


def sends_samples(name: str) -> bool:
    return isinstance(method := METHODS[name], Simulation) and method.sends_samples
