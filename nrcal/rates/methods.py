"""The table of rate methods."""

from collections.abc import Callable, Generator

from ..cache import cached
from .ensemble import Ensemble
from .link import Link
from .monte_carlo import monte_carlo
from .paper import lemma1, prop1, prop3
from .powers import Powers
from .refined import refined
from .waveform import waveform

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
