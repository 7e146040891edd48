"""Least-recently-used caches for every stage, bounded in bytes and shared by all threads."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Generator, Hashable
from contextvars import Context, ContextVar
from typing import Any, TypeVar, cast

import numpy as np

_ENTRY_BYTES = 2048  # Python's own objects around the arrays

_PLAIN = (int, float, complex, str, bytes, type(None))

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])


def _array_bytes(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, tuple):
        return sum([_array_bytes(part) for part in value if not isinstance(part, _PLAIN)])
    if hasattr(value, "__dataclass_fields__"):
        parts = vars(value)
        if "_bytes" not in parts:  # it is frozen, and part of many keys
            parts["_bytes"] = _array_bytes(tuple(parts.values()))
        return parts["_bytes"]
    return 0


class ByteCache:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.size = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if (entry := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
                return entry[0]
        scratch = _SCRATCH.get()
        return None if scratch is None or scratch is self else scratch.get(key)

    def put(self, key: Hashable, value: Any) -> None:
        if (scratch := _SCRATCH.get()) is not None and scratch is not self:
            return scratch.put(key, value)
        # A key keeps its arrays alive too, so it is charged for them.
        size = _ENTRY_BYTES + _array_bytes(key) + _array_bytes(value)
        if size > self.limit // 8:
            return
        with self._lock:
            self.size += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = (value, size)
            while self.size > self.limit:
                self.size -= self._entries.popitem(last=False)[1][1]

    def remembered(self, key: Hashable, make: Callable[..., Any], *arguments: Any) -> Any:
        value = self.get(key)
        if value is None:
            value = make(*arguments)
            self.put(key, value)
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size = 0


CACHE = ByteCache(256 * 2**20)
# The pilots' draws depend on the seed alone. Kept apart, they outlast the results of a whole class's moves.
PILOT_DRAWS = ByteCache(192 * 2**20)
_SCRATCH: ContextVar[ByteCache | None] = ContextVar("scratch", default=None)


def unshared(steps: Generator[float, None, T]) -> Generator[float, None, T]:
    """The same steps and result. They may read the shared caches, but what they add is dropped at their end."""
    context = Context()
    context.run(_SCRATCH.set, ByteCache(CACHE.limit))
    while True:
        try:
            yield context.run(next, steps)
        except StopIteration as end:
            return end.value


def cached(function: Function) -> Function:
    """Remember a pure function of hashable positional arguments."""

    @functools.wraps(function)
    def lookup(*arguments: Hashable) -> Any:
        return CACHE.remembered((function, *arguments), function, *arguments)

    return cast(Function, lookup)
