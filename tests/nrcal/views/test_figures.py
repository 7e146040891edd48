import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from nrcal.cli import main
from nrcal.plots.export import picture
from nrcal.views.figures.figure import FigureRun, Means
from nrcal.views.figures.recipes import FIGURES

# All the paper's other statements hold.
NOT_HERE = {
    3: ["Prop. 2 is accurate."],
    4: ["The base station's loss is much larger than the users'."],
    5: ["At small IBO the rate is almost the same for any mismatch."],
    6: ["At high SNR, NRC is much better than linear RC."],
    7: ["At small IBO linear RC does poorly next to NRC."],
    8: ["Order 0 is conventional linear RC.", "With many pilots a high order approaches perfect NRC."],
}


@pytest.mark.parametrize("number", FIGURES)
def test_the_verdicts_are_those_of_the_docs_and_follow_the_data(number):
    run = FigureRun(FIGURES[number]).finish()
    verdicts = run.verdicts()
    assert [verdict.statement for verdict in verdicts if not verdict.holds] == NOT_HERE[number]
    backwards = {key: [-np.flip(draw) for draw in draws] for key, draws in run._samples.items()}
    assert [bool(v.holds) for v in FIGURES[number].judge(Means(backwards))] != [v.holds for v in verdicts]
    for chart in run.charts():
        assert any(series.error is not None and series.error.max() > 0 for series in chart.series)
        assert chart.title in "".join(ElementTree.fromstring(picture([chart], "svg")).itertext())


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
