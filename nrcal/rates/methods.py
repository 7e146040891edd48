"""The rate methods, each defined here. An entry is all that `evaluate`, sweeps, commands and plots need."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple

from ..cache import cached
from ..style import BLACK, BLUE, GREEN, OLIVE, PURPLE, RED, Style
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
    is_papers: bool = False  # the paper's formulas hold for zero forcing only
    reads_statistics: bool = False  # δ² and θ then count even with a user's own hardware
    explained_by: str = "refined"  # the formula by which a note finds why a scheme does badly


@dataclass(frozen=True)
class Simulation:
    """An average over fading draws, which the links share. `run` yields the fraction done. It is drawn as markers."""

    run: Callable[[list[Link], Ensemble], Generator[float, None, list[Powers]]]
    style: Style
    sends_samples: bool = False  # through the true curves; only then can it follow subcarriers and a user's precoder
    explained_by: str = "refined"


METHODS: dict[str, Formula | Simulation] = {
    "lemma1": Formula(cached(lemma1), Style("Lemma 1", OLIVE, "dotted"), is_papers=True, reads_statistics=True),
    "prop1": Formula(cached(prop1), Style("Prop. 1", BLACK), is_papers=True, explained_by="prop1"),
    "prop3": Formula(cached(prop3), Style("Prop. 3", PURPLE, "dashed"), is_papers=True, reads_statistics=True),
    "refined": Formula(refined, Style("Refined", GREEN, "dashdot")),
    "monte_carlo": Simulation(monte_carlo, Style("Monte Carlo", RED), explained_by="prop1"),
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


def is_papers_formula(name: str) -> bool:
    return isinstance(method := METHODS[name], Formula) and method.is_papers
