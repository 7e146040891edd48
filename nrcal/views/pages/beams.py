"""One user's beam, and the nulls that it should have at the others."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, decibels, power
from ...calibration.schemes.table import scheme_of
from ...errors import Unavailable
from ...evaluation.pattern import ANGLES, unused_settings
from ...model.hardware import Hardware
from ...model.scenario import PARAMETERS
from ...model.settings import Settings, rho_of
from ...rates.pattern import LineArray, line_array, steering
from ...style import BLACK, BLUE, GREY, RED, Style, level_text
from ...work.cache import cached
from ..charts import half_disc
from ..charts.chart import Axis, Chart, Label, Series, empty_chart
from ..charts.half_disc import HalfDisc
from ..frame import Card, Frame, Steps
from ..scene import Scene
from ..view import RADIOS, TRAINING, Reads, View

_IDEAL, _DISTORTION = Style("With ideal radios", "#7f8a97", "dashed"), Style("Distortion", RED)
_GAP = Style("The leak", BLACK)
_LINEAR_IBO_DB = 60
_PHASORS = "How the antennas' waves add up"
_DRAG = "Drag a numbered user, or move it with the arrow keys."


class _Scene(NamedTuple):
    real: LineArray
    ideal: LineArray
    directions: Array
    served: int  # the user whose beam is drawn, from 0
    listener: int  # the user at whom the phasors are added up

    def reference(self, array: LineArray) -> complex:
        """The served user's own signal. Each array is shown against its own, so a weaker beam is no deeper null."""
        return complex((steering(len(array.outputs), self.directions) @ array.outputs)[self.served, self.served])


@cached
def _ideal_hardware(antennas: int) -> Hardware:
    return Hardware(*[np.ones(antennas)] * 3, *[np.ones(1)] * 3)


def _beam_style(served: int) -> Style:
    return Style(f"Beam for user {served + 1}", BLUE)


def _disc(title: str, caption: str, disc: HalfDisc, series: list[Series], **more: object) -> Chart:
    parts: dict = {"labels": disc.scale(), "square_units": True, "bare": True, "advice": _DRAG, **more}
    return Chart(title, caption, half_disc.X, half_disc.Y, [*disc.ground(), *series], **parts)


def _pattern_chart(scene: _Scene, settings: Settings) -> Chart:
    angles, served = np.union1d(ANGLES, scene.directions), scene.served
    real, ideal = scene.real.towards(angles), scene.ideal.towards(angles)
    signal = abs(scene.reference(scene.real)) ** 2
    beam_db, distortion_db = decibels(real.streams[:, served] / signal), decibels(real.distortion / signal)
    ideal_db = decibels(ideal.streams[:, served] / abs(scene.reference(scene.ideal)) ** 2)
    disc = HalfDisc.holding(max(beam_db.max(), ideal_db.max(), distortion_db.max()))
    at_users, is_served = beam_db[np.searchsorted(angles, scene.directions)], np.arange(scene.directions.size) == served
    series = [
        *disc.lobes(_IDEAL, angles, ideal_db, 0.6, filled=False),
        *disc.lobes(_beam_style(served), angles, beam_db),
        *disc.lobes(_DISTORTION, angles, distortion_db, filled=False),
        *(
            Series(Style("", GREY, "dotted"), *half_disc.point(np.array([0, 1]), one), width=0.6)
            for one in scene.directions
        ),
        Series(Style("", BLACK), *half_disc.point(disc.radius(at_users), scene.directions), "dots", size=9),
        half_disc.antennas(settings.antennas),
    ]
    texts = [
        "its signal" if own else f"leak {level_text(level)}" for own, level in zip(is_served, at_users, strict=True)
    ]
    reading = "This beam should have a null at every other user, and what reaches them (black dots) is interference."
    if settings.precoder == "rzf":
        reading = (
            "Regularised zero forcing only weakens the beam at the other users, and what is left (black dots) is "
            "interference."
        )
    elif settings.precoder == "mr":
        reading = "Maximum ratio aims no nulls, so the other users get whatever lobe they stand in (black dots)."
    caption = "The further a curve reaches, the more power goes that way; 0 dB is the user's own signal. "
    precoder = PARAMETERS["precoder"].choices[settings.precoder]
    precoder = precoder[0].lower() + precoder[1:]
    return _disc(
        f"Where the signal for user {served + 1} goes: {scene.real.link.scheme.label}, {precoder}",
        caption + reading if is_served.size > 1 else caption.strip(),
        disc,
        series,
        handles=half_disc.handles(scene.directions.tolist(), texts, [BLUE if own else BLACK for own in is_served]),
        rows=[
            ("angle (degrees)", "beam (dB)", "beam with ideal radios (dB)", "distortion (dB)"),
            *np.column_stack([angles, beam_db, ideal_db, distortion_db]).tolist(),
        ],
    )


def _phasor_chart(scene: _Scene, settings: Settings) -> Chart:
    def arrows(array: LineArray) -> Array:
        towards = steering(settings.antennas, scene.directions)[scene.listener]
        return towards * array.outputs[:, scene.served] / scene.reference(array)

    def chain(array: LineArray) -> Array:
        """The sum is the same in any order. By direction, the arrows make a ring instead of a tangle."""
        return np.append(0, arrows(array)[np.angle(arrows(scene.ideal)).round(6).argsort(kind="stable")].cumsum())

    real, ideal, style = chain(scene.real), chain(scene.ideal), _beam_style(scene.served).named("One step per antenna")
    series = [
        Series(_IDEAL, ideal.real, ideal.imag, width=0.6),
        Series(style, real.real, real.imag),
        Series(style, real.real, real.imag, "dots", size=6),
        Series(_GAP, [0, real[-1].real], [0, real[-1].imag], width=2),
        Series(_GAP, [0, real[-1].real], [0, real[-1].imag], "dots", size=9),
    ]
    both = np.concatenate([real, ideal])
    half = 0.62 * max(np.ptp(both.real), np.ptp(both.imag))
    x, y = (
        Axis(label, centre - half, centre + half)
        for label, part in (("Real part", both.real), ("Imaginary part", both.imag))
        for centre in [float(part.min() + part.max()) / 2]
    )
    user, left = scene.listener + 1, level_text(float(decibels(power(real[-1]))))
    title, caption = (
        f"How the waves add up at user {user}",
        "Each antenna sends this user a wave with a size and a phase, drawn here tip to tail. ",
    )
    if scene.listener == scene.served:
        return Chart(title, caption + "At the beam's own user they line up.", x, y, series[:3], square_units=True)
    caption += "If the chain closes, the waves cancel: that is a null. The black gap is the leak."
    label = Label(x.low + half, y.low + half, f"The gap is {left}")
    return Chart(title, caption, x, y, series, labels=[label], square_units=True)


def _cards(scene: _Scene, settings: Settings) -> list[Card]:
    """What each user gets from all the beams together."""
    cards = []
    for user, direction in enumerate(scene.directions):
        got = scene.real.reception(scene.directions, user, rho_of(settings))
        terms = {
            "interference from all other beams": got.interference,
            "distortion": got.distortion,
            "noise": got.noise,
        }
        against = ", ".join(f"{name} {level_text(decibels(value))}" for name, value in terms.items() if value)
        name = f"User {user + 1} at {direction:g}°".replace("-", "−")
        cards.append(Card(name, got.rate, f"Relative to its signal: {against}"))
    return cards


def _without_beams(directions: Array, reason: str) -> list[Chart]:
    """The users stay, so that they can be moved apart again."""
    users = half_disc.handles(directions.tolist(), [""] * directions.size, [BLACK] * directions.size)
    disc = _disc("There is no beam at this setting", reason, HalfDisc.holding(0), [], handles=users)
    return [disc, empty_chart(_PHASORS, reason)]


def draw(scene: Scene) -> Steps:
    options, directions = scene.options, np.array(scene.options.directions)
    settings, limits = scene.settings._replace(antennas=options.beam_antennas), {"beam_user": directions.size}
    served = min(options.beam_user, directions.size) - 1
    perfect = settings._replace(ibo_db=_LINEAR_IBO_DB, drift_deg=0, drift_rate=0, amplifier="limiter")
    try:
        real = line_array(settings, scheme_of(options.beam_scheme), directions)
        ideal = line_array(perfect, "uncalibrated", directions, _ideal_hardware(settings.antennas))
    except Unavailable as refusal:
        yield Frame(_without_beams(directions, str(refusal)), limits=limits)
        return
    found = _Scene(real, ideal, directions, served, (served + 1) % directions.size)
    charts = [_pattern_chart(found, settings), _phasor_chart(found, settings)]
    yield Frame(charts, [*real.notes, *unused_settings(settings)], limits=limits, cards=_cards(found, settings))


_READS = Reads(
    (*TRAINING, *RADIOS, "peak_drive", "drift_deg", "drift_rate", "interval_s", "snr_db", "power_cut_db", "precoder"),
    why_not="The beams are drawn without it.",
    reasons={"antennas": "This view has its own, smaller array.", "users": "Add users above the picture."},
)
VIEW = View("Beams", "Beams", draw, _READS, ("beam_scheme", "beam_antennas", "beam_user", "directions"))
