"""What a view hands to the page."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ..arrays import Array
from ..calibration.schemes.table import SchemeLike
from .charts.chart import Chart


class Card(NamedTuple):
    """A rate in the headline, for a view that has its own."""

    name: str
    rate: float
    detail: str


@dataclass(frozen=True)
class Frame:
    charts: Sequence[Chart] = ()
    notes: Sequence[str] = ()  # plain text
    html: str = ""  # shown with the charts; the view escapes what it puts in
    limits: Mapping[str, int] = field(default_factory=dict)  # the highest useful value of an option
    is_coarse: bool = False  # its formulas' curves have only a few points or arrays, and the rest follow at once
    cards: Sequence[Card] = ()
    spread: Mapping[tuple[SchemeLike, str], Array] | None = None  # each array's rate here, by scheme and measure
    # For an option that is a position from 1: the number that the visitor sees and types for each position.
    # Where the positions have names too, these stand under the option's name with "_names" added.
    numbering: Mapping[str, Sequence[float | str]] = field(default_factory=dict)


# A view yields a first frame from formulas alone, then better ones. In between it yields its
# progress, and at each yield it may be paused or dropped.
Steps = Iterator[Frame | float]


AnyFrame = TypeVar("AnyFrame", bound=Frame)


def last_frame(steps: Iterator[AnyFrame | float]) -> AnyFrame:
    return deque((step for step in steps if isinstance(step, Frame)), maxlen=1).pop()
