"""Timing, and the rows of the table that the benchmarks print."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    measured: str
    target: str
    met: bool | None  # None where the baseline is missing or there is no target
    baseline: str = ""

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return f"| {self.what} | {self.measured} | {self.baseline} | {self.target} | {verdict} |"


HEADER = "| What | Measured | Baseline, and ratio | Target | |\n|---|---|---|---|---|"


def against(seconds: float, baseline: float) -> str:
    return f"{milliseconds(baseline)}, {baseline / seconds:.1f}×"


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.{1 if seconds < 0.02 else 0}f} ms"


def median_time(work: Callable[[], object], repeats: int, before: Callable[[], object] = lambda: None) -> float:
    times = []
    for _ in range(repeats):
        before()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
