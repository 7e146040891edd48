"""The table of rate methods."""

from collections.abc import Callable, Generator

from ..cache import cached
from .formulas.paper import lemma1, prop1, prop3
from .formulas.refined import refined
from .link import Link
from .powers import Powers
from .simulations.ensemble import Ensemble
from .simulations.monte_carlo import monte_carlo
from .simulations.waveform import waveform

FORMULAS: dict[str, Callable[[Link], Powers]] = {
    "lemma1": cached(lemma1),
    "prop1": cached(prop1),
    "prop3": cached(prop3),
    "refined": refined,
}
SIMULATIONS: dict[str, Callable[[list[Link], Ensemble], Generator[float, None, list[Powers]]]] = {
    "monte_carlo": monte_carlo,
    "waveform": waveform,
}
METHODS = (*FORMULAS, *SIMULATIONS)
PAPERS_FORMULAS = {"lemma1": "Lemma 1", "prop1": "Prop. 1", "prop3": "Prop. 3"}
