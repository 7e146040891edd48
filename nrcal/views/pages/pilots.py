"""How calibration works: from two antennas that measure each other to a curve for each antenna."""

from ...calibration.training.fit import order_notes
from ..frame import Frame, Steps
from ..pilots.estimates import chain_chart, curve_charts, estimates_chart
from ..pilots.exchange import Exchange
from ..pilots.pair import division_chart, factors_chart
from ..pilots.panel import links_panel, pair_panel
from ..scene import Scene
from ..view import RADIOS, TRAINING, Reads, View

_NOTABLE_ERROR = 0.05


def _noise_notes(exchange: Exchange) -> list[str]:
    error = abs(exchange.ratio / exchange.true_ratio - 1)
    snr = f"{round(exchange.link_snr_db[exchange.first, exchange.second])} dB".replace("-", "−")
    note = (
        f"The link between these two antennas has an SNR of only {snr}, so noise moves the ratio by {error:.0%}. "
        "Raise the pilot SNR, and the ratio is the same in every air."
    )
    return [note] if error > _NOTABLE_ERROR else []


def draw(scene: Scene) -> Steps:
    exchange, stage, notes = Exchange.of(scene.settings, scene.options), scene.options.pilot_stage, []
    if scene.options.pilot_first == scene.options.pilot_second:
        notes.append(f"An antenna cannot measure itself, so antenna {exchange.second + 1} is shown as the second.")
    if cut_db := scene.settings.power_cut_db:
        notes.append(f"Your power cut lowers the pilots too, so the nominal drive here is {cut_db:g} dB lower.")
    if stage == "pair":
        notes += _noise_notes(exchange)
        charts = [pair_panel(exchange), factors_chart(exchange), division_chart(exchange)]
    elif stage == "levels":
        curves = exchange.curves()
        notes += order_notes(curves.fit, scene.settings.order)
        charts = [links_panel(exchange, None), *curve_charts(exchange, curves)]
    else:
        has_reference = stage == "reference"
        estimate = exchange.against_reference() if has_reference else exchange.from_all_pairs()
        charts = [
            links_panel(exchange, estimate, has_reference),
            estimates_chart(exchange, estimate, "one reference" if has_reference else "all pairs"),
            chain_chart(exchange, estimate),
        ]
    yield Frame(charts, notes)


def reads(scene: Scene) -> Reads:
    stage, reasons = scene.options.pilot_stage, {"antennas": "This view has its own, smaller panel."}
    if stage != "levels":
        reasons |= dict.fromkeys(("order", "peak_drive"), "It acts at the stage “Rising levels”.")
    if stage in ("pair", "reference"):
        reasons["estimator"] = "It acts once all pairs are combined."
    settings = (*TRAINING, *RADIOS, "peak_drive", "power_cut_db")
    return Reads(settings, why_not="It does not act on the pilots.", reasons=reasons)


VIEW = View("Pilots", "Pilots", draw, reads, ("pilot_stage", "pilot_first", "pilot_second", "pilot_air"))
