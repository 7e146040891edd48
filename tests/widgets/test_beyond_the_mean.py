"""The worst user, many arrays and the calibration interval on the page, against the library."""

import csv
import re

import numpy as np
import pytest

import nrcal
from nrcal.evaluation.batch import result_of
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.model.settings import nth_draw
from nrcal.views.charts.along import Along
from nrcal.views.charts.many_arrays import ManyArrays
from nrcal.views.pages.regime_map import map_values
from nrcal.work.cache import CACHE, PILOT_DRAWS
from nrcal.work.steps import completed
from widgets.lessons.opening import state_of_link


def scenario_of(visit, **changes):
    return nrcal.Scenario(**visit.session.state.settings._asdict() | changes)


def table_of(visit, index):
    return list(csv.reader(visit.download("save_chart", index=index, kind="csv").decode("utf-8-sig").splitlines()))[1:]


@pytest.mark.parametrize(("measure", "over_users"), [("mean", np.mean), ("worst", np.min), ("sum", np.sum)])
def test_the_measure_sets_the_curves_and_markers_and_each_card_has_its_worst_user(visit, measure, over_users):
    headline = visit.set(schemes="linear_rc", measure=measure, path_compensation=0.5)["headline"]
    here = {source: float(y) for _, source, x, y, _ in table_of(visit, 0) if float(x) == 30}
    for method in ("waveform", "refined"):
        rates = np.log2(1 + nrcal.evaluate(scenario_of(visit), "linear_rc", method).sindr)
        assert here[method] == pytest.approx(over_users(rates), abs=1e-4)
    assert f"worst user {rates.min():.2f}" in headline
    linear = nrcal.evaluate(scenario_of(visit, delta2=0, theta_deg=0, ibo_db=60))
    assert here["ideal radios"] == pytest.approx(over_users(linear.user_rates), abs=1e-3)


def test_bands_and_cards_are_those_of_a_sweeps_draws(visit):
    frame = visit.set(schemes="polynomial_nrc", arrays=9, measure="worst", axis="ibo_db", seed=3, snr_db=20)
    draws = nrcal.sweep(scenario_of(visit), "ibo_db", [5, 8], ["polynomial_nrc", "linear_rc"], draws=9, per_draw=True)
    worst, means = (
        draws.pivot(index="draw", columns=["scheme", "ibo_db"], values=name) for name in ("worst_rate", "rate")
    )
    drawn = {(name, float(x)): list(map(float, rest)) for name, x, *rest in table_of(visit, 0)}
    expected = worst["polynomial_nrc", 8]
    assert drawn["Polynomial NRC", 8] == pytest.approx([expected.mean(), *expected.quantile([0.1, 0.9])])
    band = frame["cards"][0]["layers"]["areas"]
    edges = [y for x, y in zip(band["xs"][1], band["ys"][1], strict=True) if x == 8]
    assert edges == pytest.approx(expected.quantile([0.1, 0.9]).tolist())
    own, wins = means["polynomial_nrc", 5], (worst["polynomial_nrc", 5] > worst["linear_rc", 5]).sum()
    for words in (f"<b>{own.mean():.2f}<", f"{own.quantile(0.1):.2f} to {own.quantile(0.9):.2f}", f"in {wins} of 9"):
        assert words in frame["headline"]
    assert frame["cards"][0]["layers"]["markers"]["x"] == []


def test_further_arrays_leave_only_their_summaries_in_the_caches():
    settings = changed(DEFAULTS, antennas=16, users=2, seed=4321)
    arrays = ManyArrays(Along(settings, "snr_db"), ["polynomial_nrc"], "refined")
    completed(arrays.add_one())
    before, pilots = len(CACHE._entries), PILOT_DRAWS.size
    for _ in range(5):
        completed(arrays.add_one())
    assert len(CACHE._entries) <= before + 5
    assert PILOT_DRAWS.size == pilots
    assert arrays.at_setting()["linear_rc", "mean"][5] == result_of(nth_draw(settings, 5), "linear_rc", "refined").rate


def test_damage_opens_on_the_worst_user_and_a_click_picks_another(visit):
    frame = visit.set(view="damage", schemes="linear_rc", damage_scheme="linear_rc", seed=2)
    result = nrcal.evaluate(scenario_of(visit), "linear_rc")
    assert f"link of user {result.sindr.argmin() + 1} " in frame["cards"][0]["caption"]
    gains_db = 10 * np.log10(result.hardware.path_gain / 0.01)
    drawn = {(float(x), float(y)) for name, _, x, y, _ in table_of(visit, 3) if name == "Linear RC"}
    np.testing.assert_allclose(sorted(drawn), sorted(zip(gains_db, result.user_rates, strict=True)))
    other = result.sindr.argmax()
    assert f"link of user {other + 1} " in visit.do("pick", plot=3, x=gains_db[other], y=0)["cards"][0]["caption"]


def test_a_link_of_version_4_keeps_its_first_user():
    assert [state_of_link([("v", v), ("view", "damage")])[0].options.user for v in "45"] == [1, 0]


def test_the_best_interval_is_the_librarys(visit):
    caption = visit.set(view="cost", schemes="linear_csi", pilot_us=50, drift_rate=2)["cards"][1]["caption"]
    interval_s, share = map(float, re.search(r"every ([\d.]+) s, ([\d.]+)% training", caption).groups())
    table = nrcal.sweep(scenario_of(visit), "interval_s", np.geomspace(0.1, 1000, 81), ["linear_csi"])
    best = table.loc[table.rate.idxmax()]
    assert interval_s == pytest.approx(best.interval_s, rel=0.35)
    assert share == pytest.approx(100 * 1600 * 50e-6 / interval_s, rel=0.03)
    assert visit.messages[0]["training"] == "1,600 pilots: 0.08 s"


def test_a_training_longer_than_the_interval_blanks_only_the_trained_cards(visit):
    frame = visit.set(schemes="uncalibrated,linear_rc", pilot_us=100, interval_s=0.1)
    assert (frame["headline"].count("bit/s/Hz"), frame["headline"].count("no result")) == (2, 1)
    assert "leaves no time for data" in frame["notes"][0]


def test_a_predistorters_leakage_turns_back_only_where_its_pilots_are_noisy(visit):
    captions = [visit.set(view="cost", pilot_snr_db=snr)["cards"][2]["caption"] for snr in (20, 60)]
    assert ["turns back" in caption for caption in captions] == [True, False]


def test_the_map_ticks_the_cells_that_meet_the_target_and_names_the_cheapest_training(visit):
    visit.set(map_x="levels", map_y="pilots", map_size=4, map_show="value", pilot_snr_db=0)
    grid = {name: map_values(name, 4) for name in ("levels", "pilots")}
    table = nrcal.sweep(scenario_of(visit), grid, schemes=["polynomial_nrc"])
    target, limit = table.rate.median(), round(table.aclr_db.quantile(0.6), 3)
    for aclr, meets in ((False, table.rate >= target), (True, (table.rate >= target) & (table.aclr_db >= limit))):
        card = visit.set(view="map", map_target=target, map_aclr=aclr, min_aclr_db=limit)["cards"][0]
        cells = zip(*card["layers"]["labels"].values(), strict=True)
        ticked = {(grid["levels"][x], grid["pilots"][y]) for x, y, text in cells if "✓" in text}
        assert ticked == set(zip(table.levels[meets], table.pilots[meets], strict=True))
        assert (f": {32 * min(n * q for n, q in ticked):,} pilots" if ticked else "No cell meets") in card["caption"]


def test_a_cell_that_misses_the_target_never_reads_as_if_it_met_it(visit):
    visit.set(map_x="levels", map_y="pilots", map_size=4, map_show="value")
    grid = {name: map_values(name, 4) for name in ("levels", "pilots")}
    rates = nrcal.sweep(scenario_of(visit), grid, schemes=["polynomial_nrc"]).rate
    target = next(round(rate, 2) for rate in rates if round(rate, 2) > rate + 1e-4)
    *_, texts = visit.set(view="map", map_target=target)["cards"][0]["layers"]["labels"].values()
    assert (f"< {target:.2f}" in texts, f"{target:.2f}" in texts) == (True, False)


@pytest.mark.parametrize("name", ["levels", "pilots", "users"])
def test_the_maps_axes_skip_no_small_count(name):
    values = map_values(name, 11)
    assert (values[:5], values[-1]) == ([1, 2, 3, 4, 5], nrcal.Scenario.param[name].softbounds[1])
    assert (len(values), sorted(set(values))) == (11, values)
