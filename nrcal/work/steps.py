"""Long work is a generator, which yields its progress and can be paused or dropped between steps."""

from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, TypeVar

T = TypeVar("T")


def part_of(progress: Iterable[float], index: int, count: int) -> Iterator[float]:
    """The progress of one of `count` equal parts, as progress of the whole."""
    return ((index + done) / count for done in progress)


def relayed(steps: Generator[Any, None, T], progress: Callable[[Any], float]) -> Generator[float, None, T]:
    """The same steps and result, with their progress told in the caller's terms."""
    while True:
        try:
            yield progress(next(steps))
        except StopIteration as end:
            return end.value


def completed(steps: Generator[Any, None, T]) -> T:
    """What the steps return, once all have run."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
