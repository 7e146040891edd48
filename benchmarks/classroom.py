"""A class of 30 and a hall of 100, on two server processes."""

import asyncio
import random
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import psutil

import nrcal
from nrcal.model.scenario import MAIN, PARAMETERS

from .harness import NRCAL_SERVE, Server, served, wait_until_prepared
from .report import Row
from .visitor import Visitor, slider_position

CLASSES = (30, 100)
ARRIVING, SECONDS = 20, 40
PAUSE = (2, 6)  # seconds between one visitor's moves
HEAVIEST = "antennas=512&users=64&levels=16&order=8&pilots=200&pilot_kind=random&trials=2000&axis=ibo_db"


class Move(NamedTuple):
    wait: float
    values: dict[str, Any]
    echoed: bool
    headline: str

    def is_right(self) -> bool:
        if self.values["users"] >= self.values["antennas"] - 1:
            return self.echoed
        return self.echoed and f"<b>{nrcal.evaluate(nrcal.Scenario(**self.values)).rate:.2f}</b>" in self.headline


async def _student(visitor: Visitor, seed: int, until: float) -> list[Move]:
    """Moves one slider anywhere in its range, and the one before back."""
    chance = random.Random(seed)
    moves: list[Move] = []
    while True:
        await asyncio.sleep(chance.uniform(*PAUSE))
        if time.monotonic() > until:
            return moves
        parameter = PARAMETERS[chance.choice(MAIN)]
        value = slider_position(parameter, chance)
        values = {name: PARAMETERS[name].default for name in MAIN} | {parameter.name: value, "seed": seed}
        texts = {name: PARAMETERS[name].to_text(value) for name, value in values.items()}
        wait = await visitor.change({"action": "set", "values": texts})
        moves.append(Move(wait, values, texts.items() <= visitor.values.items(), visitor.headline))


async def _arrival(server: Server, after: float) -> Visitor:
    await asyncio.sleep(after)
    return await Visitor.arrive(server)


async def _hog(server: Server, until: float) -> float:
    """Seconds to its first curves. It then keeps asking for more."""
    await asyncio.sleep(10)
    start = time.perf_counter()
    visitor = await Visitor.arrive(server, HEAVIEST)
    seconds = time.perf_counter() - start
    while time.monotonic() < until:
        await asyncio.sleep(3)
        await visitor.change({"action": "new_hardware"})
    visitor.leave()
    return seconds


async def _watch(processes: list[psutil.Process], sizes: list[int]) -> None:
    while True:
        sizes.append(sum(process.memory_info().rss for process in processes))
        await asyncio.sleep(0.5)


async def _lesson(server: Server, count: int) -> list[Row]:
    visitors = await asyncio.gather(*(_arrival(server, ARRIVING * n / count) for n in range(count)))
    rows = []
    processes = [psutil.Process(server.pid), *psutil.Process(server.pid).children()]
    sizes: list[int] = []
    watcher, moves = asyncio.create_task(_watch(processes, sizes)), []
    for with_hog in (False, True):
        until = time.monotonic() + SECONDS
        students = asyncio.gather(*(_student(visitor, n, until) for n, visitor in enumerate(visitors, 1000 * with_hog)))
        if with_hog:
            seconds = await _hog(server, until)
            rows.append(
                Row(
                    "The heaviest setting arriving among them, to its curves", f"{seconds:.1f} s", "15 s", seconds <= 15
                )
            )
        found = [move for one in await students for move in one]
        median, slow = np.quantile([move.wait for move in found], [0.5, 0.95])
        name = "The same beside that visitor" if with_hog else f"{count} students"
        rows.append(
            Row(
                f"{name}: 95% of {len(found)} formula updates",
                f"{slow:.2f} s (median {median:.2f} s)",
                "1 s",
                slow <= 1,
            )
        )
        moves += found
    watcher.cancel()
    for visitor in visitors:
        visitor.leave()
    # Checked only now, so that the check takes no time from the server.
    errors = sum(not move.is_right() for move in moves) + sum(len(visitor.alerts) for visitor in visitors)
    errors += server.log.read_text().count("Traceback")
    return [
        *rows,
        Row(
            "Moves whose simulation was put off",
            f"{sum(len(one.deferred_turns - {1}) for one in visitors) / len(moves):.0%}",
            "",
            None,
        ),
        Row("Errors, and answers with another's settings", str(errors), "0", errors == 0),
        Row("The server's peak memory", f"{max(sizes) / 1e9:.2f} GB", "2 GB", max(sizes) < 2e9),
    ]


def rows() -> Iterator[Row]:
    for count in CLASSES:
        with served([*NRCAL_SERVE, "--num-procs", "2"]) as server:
            wait_until_prepared(server, 2)
            yield from asyncio.run(_lesson(server, count))
