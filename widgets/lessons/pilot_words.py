"""What a lesson may say about the Pilots view. docs/teaching.md lists it."""

from typing import Any, NamedTuple

from nrcal.model.scenario import parameter_named
from nrcal.model.settings import Settings
from nrcal.views.options import Options, options_from
from nrcal.views.pilots.drawing import degrees, polar
from nrcal.views.pilots.exchange import Exchange

_PANEL_OPTIONS = ("pilot_first", "pilot_second", "pilot_air")


class Panel(NamedTuple):
    """The numbers of the Pilots view. A ratio is the second picked antenna's factor over the first's."""

    there: complex  # measured from the second antenna to the first
    back: complex
    ratio: complex
    true_ratio: complex
    reference_error: float  # rms, in per cent
    all_pairs_error: float
    lowest_ratio: float  # its size at the lowest of the rising levels
    highest_ratio: float


def _panel(exchange: Exchange) -> Panel:
    factors = exchange.curves().measured
    ratios = abs(factors[:, exchange.second] / factors[:, exchange.first])
    return Panel(
        there=complex(exchange.there.measured),
        back=complex(exchange.back.measured),
        ratio=complex(exchange.ratio),
        true_ratio=exchange.true_ratio,
        reference_error=exchange.against_reference().error,
        all_pairs_error=exchange.from_all_pairs().error,
        lowest_ratio=float(ratios[0]),
        highest_ratio=float(ratios[-1]),
    )


def pilot_words(settings: Settings, options: Options) -> dict[str, Any]:
    def panel(**changes: Any) -> Panel:
        chosen = {name: changes.pop(name) for name in _PANEL_OPTIONS if name in changes}
        checked = options_from(chosen)
        values = {name: parameter_named(name).checked(value, on_page=True) for name, value in changes.items()}
        picked = options._replace(**{name: getattr(checked, name) for name in chosen})
        return _panel(Exchange.of(settings._replace(**values), picked))

    return {"panel": panel, "polar": lambda value: polar(value).replace(" ", "\N{NO-BREAK SPACE}"), "degrees": degrees}
