"""One colour, dash and marker for each scheme and method, everywhere. Colours are Okabe and Ito's."""

from typing import NamedTuple

from ...calibration.schemes.table import LABELS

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
PINNED_ALPHA, DOT_ALPHA = 0.3, 0.7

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


SCHEME_STYLES = {
    "uncalibrated": Style(LABELS["uncalibrated"], RED, "solid", "circle"),
    "argos": Style(LABELS["argos"], OLIVE, "dotted", "inverted_triangle"),
    "linear_rc": Style(LABELS["linear_rc"], ORANGE, "dashdot", "square"),
    "polynomial_nrc": Style(LABELS["polynomial_nrc"], SKY, "solid", "triangle"),
    "perfect_nrc": Style(LABELS["perfect_nrc"], BLUE, "dashed", "diamond"),
    "linear_csi": Style(LABELS["linear_csi"], PURPLE, "dotdash", "plus"),
    "joint_nrc": Style(LABELS["joint_nrc"], GREEN, "solid", "hex"),
    "predistorted_nrc": Style(LABELS["predistorted_nrc"], INDIGO, "solid", "star"),
}
SHORT_NAMES = dict(
    zip(SCHEME_STYLES, ("Uncal.", "Argos", "Lin. RC", "Poly.", "Perfect", "Lin. CSI", "Joint", "Predist."), strict=True)
)
METHOD_STYLES = {
    "lemma1": Style("Lemma 1", OLIVE, "dotted"),
    "prop1": Style("Prop. 1", BLACK),
    "prop3": Style("Prop. 3", PURPLE, "dashed"),
    "refined": Style("Refined", GREEN, "dashdot"),
    "monte_carlo": Style("Monte Carlo", RED),
    "waveform": Style("Waveform", BLUE, marker="diamond"),
}
IDEAL = Style("Ideal hardware", GREY, "dotted")
CYCLE = (
    Style("", BLUE, "solid", "circle"),
    Style("", ORANGE, "dashed", "square"),
    Style("", GREEN, "dashdot", "triangle"),
    Style("", PURPLE, "dotdash", "diamond"),
    Style("", RED, "dotted", "hex"),
    Style("", OLIVE, "solid", "plus"),
)
