"""`python -m benchmarks.chain_picture` draws the picture in docs/schemes.md anew."""

from nrcal.calibration.schemes.scheme import BuiltIn, Place
from nrcal.calibration.schemes.table import BUILT_IN
from widgets.lessons.chain import _HEIGHT, _ORDER, _drawing, _svg, _where

from .harness import ROOT


def all_chains_svg() -> str:
    """One drawing for each group of built-in schemes that act at the same places."""
    groups: dict[tuple[Place, ...], list[BuiltIn]] = {}
    for scheme in BUILT_IN:
        if isinstance(scheme, BuiltIn) and scheme.acts:
            groups.setdefault(scheme.acts, []).append(scheme)
    pitch, rows, label = _HEIGHT + 14, ['<rect width="100%" height="100%" fill="white"/>'], _ORDER
    for row, (places, schemes) in enumerate(groups.items()):
        names = ", ".join(scheme.label for scheme in schemes)
        drawing = _drawing(f'<tspan font-weight="700">{names}</tspan>', places, schemes[-1].style.color)
        rows.append(f'<g transform="translate(0 {row * pitch})">{drawing}</g>')
        label += f" {names}: {_where(places)}."
    return _svg("\n".join(rows), label, pitch * len(groups)) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "chain.svg").write_text(all_chains_svg(), encoding="utf-8", newline="\n")
