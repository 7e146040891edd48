"""Colours, dashes and markers. The colours are Okabe and Ito's, unless stated."""

from typing import NamedTuple

BLACK, GREY, FAINT = "#1d2733", "#6b7480", "#b9c0c9"
ORANGE, SKY, GREEN, BLUE, RED, PURPLE, OLIVE = (
    "#e69f00",
    "#56b4e9",
    "#009e73",
    "#0072b2",
    "#d55e00",
    "#cc79a7",
    "#7a6a00",
)

INDIGO = "#332288"  # from Paul Tol's colour-blind-safe set
NO_RESULT, GRID, OUTLINE = "#f4f5f7", "#eceff2", "#d9dee4"
PINNED_ALPHA, DOT_ALPHA, AREA_ALPHA = 0.3, 0.7, 0.25
LINE_WIDTH, BAR_WIDTH = 2, 1.5  # in pixels

DASHES = {"solid": (), "dashed": (6, 5), "dotted": (2, 4), "dotdash": (2, 4, 6, 4), "dashdot": (6, 4, 2, 4)}


class Style(NamedTuple):
    label: str
    color: str
    dash: str = "solid"
    marker: str = "circle"

    def named(self, label: str) -> "Style":
        return self._replace(label=label)


def two_decimals(value: float, signed: bool = False) -> str:
    """With a true minus sign, and never −0.00."""
    return f"{round(value, 2) + 0:{'+' if signed else ''}.2f}".replace("-", "−")


def tint(color: str, strength: float) -> str:
    """A colour mixed with white: all white at strength 0."""
    return "#" + bytes(round(255 - strength * (255 - part)) for part in bytes.fromhex(color[1:])).hex()


IDEAL = Style("Ideal hardware", GREY, "dotted")
CYCLE = (
    Style("", BLUE, "solid", "circle"),
    Style("", ORANGE, "dashed", "square"),
    Style("", GREEN, "dashdot", "triangle"),
    Style("", PURPLE, "dotdash", "diamond"),
    Style("", RED, "dotted", "hex"),
    Style("", OLIVE, "solid", "plus"),
)

# For users' own schemes: more of Paul Tol's colours, with dashes and markers paired as for no built-in scheme.
_OWN_LOOKS = (
    Style("", "#882255", "dashed", "square"),
    Style("", BLACK, "dashdot", "diamond"),
    Style("", "#44aa99", "dotdash", "inverted_triangle"),
    Style("", "#cc6677", "dotted", "hex"),
    Style("", "#117733", "dashed", "plus"),
    Style("", "#aa4499", "dashdot", "star"),
    Style("", "#999933", "dotdash", "circle"),
)
_own_places: dict[str, int] = {}  # by name, so that a redefined scheme keeps its look


def own_style(name: str, label: str) -> Style:
    rounds, place = divmod(_own_places.setdefault(name, len(_own_places)), len(_OWN_LOOKS))
    return _OWN_LOOKS[(place + rounds) % len(_OWN_LOOKS)]._replace(label=label, color=_OWN_LOOKS[place].color)


def level_text(level_db: float, deepest_db: int = -60) -> str:
    """A deep null is only said to be below `deepest_db`."""
    return (f"below {deepest_db} dB" if level_db < deepest_db else f"{round(level_db)} dB").replace("-", "−")
