from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import nrcal
from benchmarks.chain_picture import all_chains_svg
from nrcal.calibration.schemes.table import BUILT_IN, SCHEMES
from widgets.lessons.chain import chain_svg


def marks(svg):
    return {part.get("data-acts") for part in ElementTree.fromstring(svg).iter()} - {None}


@pytest.mark.parametrize("scheme", [scheme.name for scheme in BUILT_IN])
def test_the_chain_marks_where_the_scheme_really_acts(scheme):
    found = nrcal.evaluate(nrcal.Scenario(antennas=16, users=2), scheme).calibration
    # A factor that all antennas share is a power cut, and corrects no mismatch.
    acts = {
        "estimate": not np.allclose(found.channel_weights, found.channel_weights[0]),
        "after_precoder": not np.allclose(found.coefficients, found.coefficients[0]),
        "sample": found.predistorter is not None,
    }
    assert marks(chain_svg(scheme)) == {place for place, is_used in acts.items() if is_used}
    assert 0 < len(SCHEMES[scheme].does) <= 42  # two lines of a narrow card


def test_an_own_scheme_gets_no_mark_and_its_label_stays_text(monkeypatch):
    monkeypatch.setitem(SCHEMES, "own", nrcal.Scheme("own", print, '<b> & "c"'))
    drawing = ElementTree.fromstring(chain_svg("own"))
    assert not marks(chain_svg("own"))
    assert '<b> & "c"' in "".join(drawing.itertext())
    assert '<b> & "c"' in drawing.get("aria-label")


def test_the_picture_in_the_docs_is_current():
    saved = (Path(__file__).parents[2] / "docs" / "chain.svg").read_text(encoding="utf-8")
    assert saved == all_chains_svg(), "Run: python -m benchmarks.chain_picture"
