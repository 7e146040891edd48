"""A class of 30 on one server process."""

import asyncio
import random
import time
from collections.abc import Iterator

import numpy as np
import psutil

import nrcal
from nrcal.model.scenario import MAIN, PARAMETERS

from .harness import Server, served
from .report import Row
from .visitor import Visitor

VISITORS = 30
SECONDS = 60
PAUSE = (2, 6)  # seconds between one visitor's moves
HEAVIEST = "antennas=512&users=64&levels=16&order=8&pilots=200&pilot_kind=random&trials=2000&axis=ibo_db"


async def _student(visitor: Visitor, seed: int, until: float) -> tuple[list[float], int]:
    """Moves one slider anywhere in its range, and the one before back. Gives the waits and the wrong answers."""
    chance, wrong = random.Random(seed), 0
    waits: list[float] = []
    while True:
        await asyncio.sleep(chance.uniform(*PAUSE))
        if time.monotonic() > until:
            return waits, wrong
        parameter = PARAMETERS[chance.choice(MAIN)]
        low, high = parameter.softbounds
        value = round(low + parameter.step * chance.randint(0, round((high - low) / parameter.step)), 6)
        values = {name: PARAMETERS[name].default for name in MAIN} | {parameter.name: value, "seed": seed}
        texts = {name: PARAMETERS[name].to_text(value) for name, value in values.items()}
        waits.append(await visitor.change({"action": "set", "values": texts}))
        own_settings = texts.items() <= visitor.values.items()
        if values["users"] < values["antennas"] - 1:
            own_settings &= f"<b>{nrcal.evaluate(nrcal.Scenario(**values)).rate:.2f}</b>" in visitor.headline
        wrong += not own_settings


async def _hog(visitor: Visitor, until: float) -> None:
    while time.monotonic() < until:
        await visitor.change({"action": "new_hardware"})
        await asyncio.sleep(3)


async def _watch(process: psutil.Process, sizes: list[int]) -> None:
    while True:
        sizes.append(process.memory_info().rss)
        await asyncio.sleep(0.2)


async def _lesson(server: Server) -> list[Row]:
    process, rows = psutil.Process(server.pid), []
    sizes: list[int] = []
    watcher = asyncio.create_task(_watch(process, sizes))
    start = time.perf_counter()
    visitors = await asyncio.gather(*(Visitor.arrive(server) for _ in range(VISITORS)))
    rows.append(
        Row(
            f"{VISITORS} visitors arriving at once, to the last one's curves",
            f"{time.perf_counter() - start:.1f} s",
            "",
            None,
        )
    )
    wrong = 0
    for round_, name in enumerate(("Class of 30", "The same, beside a visitor on the heaviest setting")):
        until = time.monotonic() + SECONDS
        students = asyncio.gather(*(_student(v, 100 * round_ + n, until) for n, v in enumerate(visitors[:VISITORS])))
        if round_:
            visitors.append(await Visitor.arrive(server, HEAVIEST))
            await _hog(visitors[-1], until)
        results = await students
        waits = np.concatenate([found for found, _ in results])
        wrong += sum(count for _, count in results)
        median, slow = np.quantile(waits, [0.5, 0.95])
        rows.append(
            Row(
                f"{name}: 95% of {waits.size} formula updates",
                f"{slow:.2f} s (median {median:.2f} s)",
                "1 s",
                slow <= 1,
            )
        )
    errors = wrong + sum(len(visitor.alerts) for visitor in visitors) + server.log.read_text().count("Traceback")
    rows.append(Row("Errors, and answers with another's settings", str(errors), "0", errors == 0))
    rows.append(Row("The server's peak memory", f"{max(sizes) / 1e9:.2f} GB", "2 GB", max(sizes) < 2e9))
    for visitor in visitors:
        visitor.leave()
    await asyncio.sleep(25)
    process.cpu_percent()
    await asyncio.sleep(3)
    busy = process.cpu_percent()
    watcher.cancel()
    return [*rows, Row("The server's CPU 25 s after all have left", f"{busy:.0f}%", "idle", busy < 10)]


def rows() -> Iterator[Row]:
    with served() as server:
        yield from asyncio.run(_lesson(server))
