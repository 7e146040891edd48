"""The signal chain as a drawing, with a mark wherever a scheme acts."""

from collections.abc import Sequence
from html import escape

from nrcal.calibration.schemes.scheme import BuiltIn, Place
from nrcal.calibration.schemes.table import scheme_of
from nrcal.style import BLACK, FAINT, GREY, tint

# At this width, the type is still 10 pixels high on a phone.
_WIDTH, _HEIGHT, _TYPE = 480, 80, 13
_TOP, _MIDDLE, _BOTTOM = 22, 40, 58  # of the boxes
# Each box's left edge, right edge and lines of text.
_BOXES = (
    (1, 109, ("Channel estimate", "from uplink pilots")),
    (153, 217, ("Precoder",)),
    (287, 357, ("Amplifiers",)),
    (376, 410, ("Air",)),
    (429, 479, ("Users",)),
)
# The centre of each mark, and of its words.
_MARKS = {Place.ESTIMATE: (127, 86), Place.AFTER_PRECODER: (235, 235), Place.SAMPLE: (263, 358)}
_ORDER = "The signal goes from the channel estimate through the precoder, the amplifiers and the air to the users."


def _boxes() -> str:
    parts, wire_from = [], None
    for left, right, lines in _BOXES:
        if wire_from is not None:
            parts.append(f'<path d="M{wire_from} {_MIDDLE}H{left}m-6-4 6 4-6 4" fill="none" stroke="{GREY}"/>')
        size = f'x="{left}" y="{_TOP}" width="{right - left}" height="{_BOTTOM - _TOP}"'
        parts.append(f'<rect {size} rx="5" fill="white" stroke="{GREY}"/>')
        for row, line in enumerate(lines):
            y = _MIDDLE + 4.5 + 14 * (row - (len(lines) - 1) / 2)
            parts.append(f'<text x="{(left + right) / 2:g}" y="{y:g}">{line}</text>')
        wire_from = right
    return "".join(parts)


def _mark(place: Place, color: str | None) -> str:
    """A multiplier in the scheme's colour, or an empty socket where the scheme does nothing."""
    x, words_x = _MARKS[place]
    if color is None:
        return f'<circle cx="{x}" cy="{_MIDDLE}" r="4" fill="white" stroke="{FAINT}"/>'
    return (
        f'<g data-acts="{place.name.lower()}">'
        f'<path d="M{x} {_MIDDLE}V{_BOTTOM + 4}H{words_x}v4" fill="none" stroke="{color}" stroke-width="1.5"/>'
        f'<circle cx="{x}" cy="{_MIDDLE}" r="10" fill="{tint(color, 0.3)}" stroke="{color}" stroke-width="2.5"/>'
        f'<path d="M{x - 4} {_MIDDLE - 4}l8 8m0-8-8 8" stroke="{BLACK}" stroke-width="1.5"/>'
        f'<text x="{words_x}" y="{_HEIGHT - 3}" font-weight="700">{place.value}</text></g>'
    )


def _drawing(heading: str, places: Sequence[Place], color: str) -> str:
    marks = "".join(_mark(place, color if place in places else None) for place in Place)
    return f'<text x="1" y="14" text-anchor="start">{heading}</text>{_boxes()}{marks}'


def _svg(content: str, label: str, height: int) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="chain" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{escape(label)}" font-family="Helvetica, Arial, sans-serif" font-size="{_TYPE}" fill="{BLACK}" '
        f'text-anchor="middle">{content}</svg>'
    )


def _where(places: Sequence[Place]) -> str:
    return " and ".join(place.value for place in places) or "nowhere"


def chain_svg(scheme: str) -> str:
    """A self-contained drawing, six times as wide as it is high."""
    found = scheme_of(scheme)
    if isinstance(found, BuiltIn):
        places, does, where = found.acts, found.does[0].lower() + found.does[1:], _where(found.acts)
    else:  # only its result tells where a user's scheme acts
        places, does, where = (), "it may act at any of the three circles", "where its own code says"
    heading = f'<tspan font-weight="700">{escape(found.label)}:</tspan> {does}'
    return _svg(_drawing(heading, places, found.style.color), f"{_ORDER} {found.label} acts {where}.", _HEIGHT)
