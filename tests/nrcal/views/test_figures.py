import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from nrcal.cli import main
from nrcal.plots.export import picture
from nrcal.views.figures.figure import WEAKEST, FigureRun, Means, Verdict, judged
from nrcal.views.figures.recipes import FIGURES
from nrcal.work.steps import completed

# All the paper's other statements hold under every reading.
DEPENDS = {
    3: ["fails where every SINDR is over 1."],
    4: ["IBO 5 dB"],
    5: ["IBO from −10 dB"],
    6: ["fails with δ² = 0.15", "holds with δ² = 0.15", "random pilots"],
    7: ["random pilots", "holds next to itself"],
    8: ["fails with shaped pilots", "holds with shaped pilots"],
}


@pytest.mark.parametrize("number", FIGURES)
def test_the_verdicts_are_those_of_the_docs_and_follow_the_data(number):
    run = FigureRun(FIGURES[number], 12 if number < 7 else 4).finish()
    verdicts, doubtful = run.verdicts(), [one for one in completed(judged(run)) if one.outcome != "holds"]
    for one, words in zip(doubtful, DEPENDS[number], strict=True):
        assert one.outcome == "depends"
        assert words in one.evidence
    backwards = {key: [-np.flip(draw) for draw in draws] for key, draws in run._samples.items()}
    assert [v.holds for v in FIGURES[number].judge(Means(backwards))] != [v.holds for v in verdicts]
    for chart in run.charts():
        assert any(series.error is not None and series.error.max() > 0 for series in chart.series)
        assert chart.title in "".join(ElementTree.fromstring(picture([chart], "svg")).itertext())


def test_a_verdict_on_no_points_is_impossible():
    with pytest.raises(ValueError, match="no points were compared"):
        Verdict("All is well.", np.array([]) < 1, "")


def test_prop_2_is_judged_as_drawn_and_in_just_the_arrays_that_meet_its_premise():
    def verdicts(*weakest_db):
        """Prop. 2 is off by 2 in the first array, and by 0.1 in the second."""
        samples = {}
        for curve in FIGURES[3].plots[0].curves:
            values = {"prop2": (3, 4.9), WEAKEST: weakest_db}
            samples |= {(curve.key, one): np.outer(values.get(one, (5, 5)), np.ones(3)) for one in curve.sources}
        return [one for one in FIGURES[3].judge(Means(samples)) if "Prop. 2" in one.statement]

    (drawn,) = verdicts(-5, -5)
    assert not drawn.holds
    assert re.search(r" 0% .* 1\.05", drawn.evidence)
    assert [(one.holds, one.checks.size) for one in verdicts(-5, 5)] == [(False, 12), (True, 12)]
    assert [(one.holds, one.checks.size) for one in verdicts(5, 15)] == [(False, 12), (False, 24), (True, 12)]


def test_the_command_writes_html_pdf_and_csv(tmp_path):
    assert main(["figures", "4", "--draws", "2", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "figure4.html").read_text(encoding="utf-8")
    assert page.count("<svg ") == 2
    assert not re.findall(r'(?:src|href)="[^#]', page)
    assert (tmp_path / "figure4.pdf").read_bytes().startswith(b"%PDF")
    assert "Holds" in page
    rows = list(csv.DictReader((tmp_path / "figure4.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) == 2 * 4 * 7
    assert max(float(row["mean"]) for row in rows) > 3
