"""One entry in the table of methods is enough for a new method."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.cli import main
from nrcal.rates.formulas.refined import refined
from nrcal.rates.methods import METHODS, Formula, Simulation
from nrcal.style import ORANGE, Style

SMALL = nrcal.Scenario(antennas=16, users=2)
STYLE = Style("Halved", ORANGE)


def halved(link):
    return replace(refined(link), signal=refined(link).signal / 2)


def halved_in_steps(links, ensemble):
    yield 0.5
    return [halved(link) for link in links]


@pytest.mark.parametrize(
    ("entry", "element"), [(Formula(halved, STYLE), hv.Curve), (Simulation(halved_in_steps, STYLE), hv.Scatter)]
)
def test_a_new_entry_works_everywhere(entry, element, monkeypatch, tmp_path):
    monkeypatch.setitem(METHODS, "halved", entry)
    result = nrcal.evaluate(SMALL, "linear_rc", "halved")
    np.testing.assert_allclose(result.sindr, nrcal.evaluate(SMALL, "linear_rc").sindr / 2)

    table = nrcal.sweep(SMALL, "ibo_db", [5, 8], ["linear_rc"], ["refined", "monte_carlo", "halved"], trials=20)
    rates = table.rate[table.method == "halved"].to_numpy()
    assert rates[0] == pytest.approx(result.rate)
    drawn = [one for one in nrcal.plot(table) if type(one) is element and one.label == "Linear RC, Halved"]
    np.testing.assert_allclose(drawn[0].dimension_values(1), rates)

    flags = ["--antennas", "16", "--users", "2", "--schemes", "linear_rc", "--methods", "halved"]
    main(["sweep", "--vary", "ibo_db=5,8", *flags, "--out", str(tmp_path / "study.csv")])
    np.testing.assert_allclose(pd.read_csv(tmp_path / "study.csv").rate, rates)


def test_a_method_that_is_no_text_is_refused():
    with pytest.raises(ValueError, match="method must be one of"):
        nrcal.evaluate(SMALL, method=["refined"])
