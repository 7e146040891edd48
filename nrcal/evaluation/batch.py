"""Many evaluations at once: they share every stage that they can, and can be stopped between steps."""

from collections.abc import Generator, Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ..calibration.schemes.scheme import BuiltIn
from ..calibration.schemes.table import SCHEMES, SchemeLike, check_distinct, scheme_of
from ..errors import OwnCodeError, Unavailable, shown
from ..model.channels import NOTHING_GIVEN, Given
from ..model.settings import Settings
from ..rates.link import Link
from ..rates.methods import METHODS, Formula, Simulation
from ..rates.power_control import search
from ..rates.powers import Powers
from ..rates.simulations.ensemble import Ensemble
from ..work.cache import CACHE
from ..work.steps import relayed
from .result import Result
from .unused import unused_values

Outcome = Result | Unavailable


class Query(NamedTuple):
    settings: Settings
    scheme: SchemeLike
    method: str


def check_methods(methods: Sequence[str]) -> None:
    if not methods:
        raise ValueError(f"Name at least one method: {', '.join(METHODS)}.")
    for method in methods:
        if not isinstance(method, str) or method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}, not {shown(method)}.")


def check_names(schemes: Sequence[SchemeLike], methods: Sequence[str]) -> None:
    if not schemes:
        raise ValueError(f"Name at least one scheme: {', '.join(SCHEMES)}.")
    check_distinct(schemes)
    check_methods(methods)


class Batch:
    """Iterate to do the work; each step yields the fraction done, and `outcomes` fills as it goes."""

    def __init__(self, queries: Sequence[Query], given: Given = NOTHING_GIVEN) -> None:
        self.queries = queries
        self.outcomes: dict[Query, Outcome] = {}
        self._given = given
        self._drawn: dict[Hashable, Given] = {}
        self._links: dict[tuple[Settings, SchemeLike], Link] = {}

    def __iter__(self) -> Iterator[float]:
        waiting: dict[tuple[str, Simulation, Ensemble, Hashable], dict[Link, list[Query]]] = {}
        for query in self.queries:
            try:
                scheme_of(query.scheme).training_share(query.settings)  # it may refuse
                link = yield from self._link(query.settings, query.scheme)
                if isinstance(method := METHODS[query.method], Formula):
                    self._record(query, link, method.powers(link))
                else:
                    ensemble = link.ensemble(query.settings.trials)
                    if (known := CACHE.get((query.method, ensemble, link))) is not None:
                        self._record(query, link, known)
                    else:
                        shared = link.stream_power.tobytes(), link.blur.tobytes(), link.band, link.downlink_pilots
                        group = query.method, method, ensemble, shared
                        waiting.setdefault(group, {}).setdefault(link, []).append(query)
            except Unavailable as refusal:
                self.outcomes[query] = refusal.with_traceback(None)
            except OwnCodeError as fault:
                if not isinstance(query.scheme, str) or isinstance(scheme_of(query.scheme), BuiltIn):
                    raise
                self.outcomes[query] = Unavailable(str(fault))  # a page's plugin, whose visitors cannot mend it
            yield self._done()
        for (name, simulation, ensemble, _), links in waiting.items():
            weight = sum(map(len, links.values())) / len(self.queries)
            found = yield from relayed(simulation.run(list(links), ensemble), partial(self._done, weight))
            for (link, queries), powers in zip(links.items(), found, strict=True):
                CACHE.put((name, ensemble, link), powers)
                for query in queries:
                    self._record(query, link, powers)
            yield self._done()

    def finish(self) -> dict[Query, Outcome]:
        for _ in self:
            pass
        return self.outcomes

    def result(self, query: Query) -> Result:
        """Once the work is done. A refusal is raised."""
        if isinstance(outcome := self.outcomes[query], Unavailable):
            raise outcome
        return outcome

    def found(self) -> list[Result]:
        """The results, without the queries that were refused. If all were, the first refusal is raised."""
        results = [one for query in self.queries if isinstance(one := self.outcomes[query], Result)]
        return results or [self.result(self.queries[0])]

    def _link(self, settings: Settings, scheme: SchemeLike) -> Generator[float, None, Link]:
        """Looked up once for a whole SNR sweep, unless the scheme, its power or the precoder adapts to the noise."""
        adapts = settings.power_control != "published" or settings.precoder == "rzf"
        key = settings if adapts or scheme_of(scheme).uses_noise else settings._replace(snr_db=0), scheme
        if key not in self._links:
            if (draws := self._given.draws_of(settings)) not in self._drawn:
                self._drawn[draws] = self._given.drawn(settings)
            self._links[key] = yield from relayed(search(settings, scheme, self._drawn[draws]), lambda _: self._done())
        return self._links[key]

    def _done(self, weight: float = 0, part: float = 0) -> float:
        """With that `part` of a running simulation, which has that `weight` in the whole."""
        return len(self.outcomes) / len(self.queries) + weight * part

    def _record(self, query: Query, link: Link, powers: Powers) -> None:
        unused = unused_values(query.settings, self._given._replace(channels=link.channels), query.method)
        self.outcomes[query] = Result(query.method, link, powers, query.settings, unused)


def result_of(settings: Settings, scheme: SchemeLike, method: str, given: Given = NOTHING_GIVEN) -> Result:
    """One evaluation; a refusal is raised."""
    batch = Batch([query := Query(settings, scheme, method)], given)
    batch.finish()
    return batch.result(query)
