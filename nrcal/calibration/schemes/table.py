"""The schemes that have a name of their own: the built-in ones, each defined here, and a served page's plugins."""

from collections.abc import Iterable

import numpy as np

from ...errors import shown
from ...model.hardware import Radio
from ...style import BLUE, GREEN, INDIGO, OLIVE, ORANGE, PURPLE, RED, SKY, Style
from ...work.cache import cached
from ..measurements import Uplink
from ..result import Calibration
from .joint import joint_nrc
from .linear import argos, linear_csi, linear_rc
from .nonlinear import equalise, polynomial_nrc
from .predistorted import predistorted_nrc
from .scheme import BuiltIn, Place, Reference, Scheme

SchemeLike = str | Scheme


@cached
def _untouched(antennas: int) -> Calibration:
    return Calibration(np.ones(antennas, complex), np.ones(antennas, complex))


@cached
def _perfect(radio: Radio, uplink: Uplink, peak: float) -> Calibration:
    return equalise(radio.mismatch, uplink.drive, peak)


# A new scheme joins the end, so that a saved study's default schemes stay the first ones.
# fmt: off
BUILT_IN: tuple[Scheme, ...] = (
    Reference(
        "uncalibrated", label="Uncalibrated", solve=lambda radio, *_: _untouched(radio.hardware.tx.size),
        does="Trusts the uplink, and corrects nothing",
        abbreviation="Uncal.", source="The problem", look=Style("", RED, "solid", "circle")),
    BuiltIn(
        "argos", argos, "Argos",
        does="A factor per antenna, from one reference", acts=(Place.AFTER_PRECODER,),
        abbreviation="Argos", source="From the Argos testbed", look=Style("", OLIVE, "dotted", "inverted_triangle")),
    BuiltIn(
        "linear_rc", linear_rc, "Linear RC",
        does="A factor per antenna, after the precoder", acts=(Place.AFTER_PRECODER,),
        abbreviation="Lin. RC", source="The paper's baseline", look=Style("", ORANGE, "dashdot", "square")),
    BuiltIn(
        "polynomial_nrc", polynomial_nrc, "Polynomial NRC", rising_levels=True,
        does="A curve per antenna, after the precoder", acts=(Place.AFTER_PRECODER,),
        abbreviation="Poly.", source="The paper's scheme", look=Style("", SKY, "solid", "triangle")),
    Reference(
        "perfect_nrc", label="Perfect NRC", solve=_perfect,
        does="The true curves, after the precoder", acts=(Place.AFTER_PRECODER,),
        abbreviation="Perfect", source="The paper's best case", look=Style("", BLUE, "dashed", "diamond")),
    BuiltIn(
        "linear_csi", linear_csi, "Linear CSI",
        does="A factor per antenna, before the precoder", acts=(Place.ESTIMATE,),
        abbreviation="Lin. CSI", source="Common practice", look=Style("", PURPLE, "dotdash", "plus")),
    BuiltIn(
        "joint_nrc", joint_nrc, "Joint NRC", rising_levels=True, uses_noise=True,
        does="A curve per antenna, before the precoder", acts=(Place.ESTIMATE,),
        abbreviation="Joint", look=Style("", GREEN, "solid", "hex")),
    BuiltIn(
        "predistorted_nrc", predistorted_nrc, "Predistorted NRC", rising_levels=True, uses_noise=True,
        does="Undoes the amplifier on every sample", acts=tuple(Place),
        pilot_kind="constant", abbreviation="Predist.", look=Style("", INDIGO, "solid", "star")),
)
# fmt: on
SCHEMES: dict[str, Scheme] = {scheme.name: scheme for scheme in BUILT_IN}


def scheme_of(scheme: SchemeLike) -> Scheme:
    if isinstance(scheme, Scheme):
        return scheme
    if isinstance(scheme, str) and scheme in SCHEMES:
        return SCHEMES[scheme]
    hint = " Wrap a function of your own as nrcal.Scheme(name, function)." if callable(scheme) else ""
    raise ValueError(f"scheme must be one of {', '.join(SCHEMES)}, or an nrcal.Scheme, not {shown(scheme)}.{hint}")


def style_of(scheme: SchemeLike) -> Style:
    return scheme_of(scheme).style


def check_distinct(schemes: Iterable[SchemeLike]) -> None:
    """Tables tell schemes apart by their names, and plots by their labels."""
    chosen = list(dict.fromkeys(map(scheme_of, schemes)))
    for kind, among in (("name", dict.fromkeys([*BUILT_IN, *chosen])), ("label", chosen)):
        texts = [getattr(scheme, kind).lower() for scheme in among]
        if twice := [scheme for scheme, text in zip(among, texts, strict=True) if texts.count(text) > 1]:
            raise ValueError(f"Two schemes have the {kind} {shown(getattr(twice[-1], kind))}. Give yours another.")


def anew(schemes: Iterable[SchemeLike]) -> list[SchemeLike]:
    """For one call of a public function: a user's own schemes are solved again, once."""
    schemes = list(schemes)
    check_distinct(schemes)
    copies = {scheme: scheme.anew() for scheme in schemes if isinstance(scheme, Scheme)}
    return [copies[scheme] if isinstance(scheme, Scheme) else scheme for scheme in schemes]
