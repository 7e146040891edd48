"""The symbol of a curve, for the page's legends and headline cards."""

from nrcal.style import DASHES, Style

_SHAPES = {
    "circle": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "square": "M-3.5-3.5h7v7h-7z",
    "triangle": "M0-4.6 4.2 3H-4.2z",
    "inverted_triangle": "M0 4.6 4.2-3H-4.2z",
    "diamond": "M0-5 3.6 0 0 5-3.6 0z",
    "hex": "M4.4 0 2.2 3.8H-2.2L-4.4 0-2.2-3.8H2.2z",
    "plus": "M-1.5-4.2h3v2.7h2.7v3H1.5v2.7h-3V1.5h-2.7v-3h2.7z",
    "star": "M0-5.5 1.4-1.8 5.2-1.7 2.2.7 3.2 4.4 0 2.3-3.2 4.4-2.2.7-5.2-1.7-1.4-1.8z",
}


def swatch(style: Style, kinds: set[str]) -> str:
    dash = " ".join(map(str, DASHES[style.dash])) or "none"
    parts = {
        "cell": '<rect x="6" width="16" height="12"/>',
        "line": f'<path d="M0 6H26" stroke="{style.color}" stroke-width="2" stroke-dasharray="{dash}"/>',
        "markers": f'<path transform="translate(13 6)" d="{_SHAPES[style.marker]}"/>',
        "dots": '<circle cx="13" cy="6" r="3"/>',
    }
    shapes = "".join(part for kind, part in parts.items() if kind in kinds)
    return f'<svg viewBox="0 0 26 12" fill="{style.color}" aria-hidden="true">{shapes}</svg>'
