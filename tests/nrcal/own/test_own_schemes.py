import holoviews as hv
import numpy as np
import panel as pn
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nrcal
from nrcal.calibration.schemes.table import BUILT_IN

SMALL = {"antennas": 32, "users": 4, "trials": 40}
ONES = np.ones(32)


def scheme(solve, name="mine", **options):
    return nrcal.Scheme(name, solve, **options)


def like_linear_csi(measured):
    return nrcal.Calibration(measured.factors[:, 0], np.ones(len(measured.drive)))


def like_linear_rc(measured):
    return nrcal.Calibration(ONES, 50 / measured.factors[:, 0])  # far too loud, so the power limit sets its scale


@pytest.mark.parametrize("method", ["prop1", "refined", "monte_carlo", "waveform"])
@pytest.mark.parametrize("more", [{}, {"power_control": "best"}, {"power_cut_db": 4, "csi_error": 0.05}])
@pytest.mark.parametrize(("solve", "twin"), [(like_linear_csi, "linear_csi"), (like_linear_rc, "linear_rc")])
def test_a_copy_of_a_built_in_scheme_gets_its_numbers(solve, twin, method, more):
    own, ours = (nrcal.evaluate(nrcal.Scenario(**SMALL, **more), one, method) for one in (scheme(solve), twin))
    for name in ("rate", "back_off_db", "radiated_db", "efficiency", "aclr_db", "training_symbols"):
        assert getattr(own, name) == pytest.approx(getattr(ours, name), abs=1e-5)
    assert own.scheme == "mine"
    assert any("scaled down" in note for note in own.notes) == (solve is like_linear_rc)


@given(st.floats(0.1, 1), st.floats(-5, 5))
def test_a_scheme_within_the_limit_is_left_alone(size, log_weight):
    quiet = scheme(lambda measured: nrcal.Calibration(10**log_weight * ONES, size * ONES))
    result = nrcal.evaluate(nrcal.Scenario(**SMALL), quiet)
    np.testing.assert_array_equal(result.calibration.coefficients, size)
    same = nrcal.evaluate(nrcal.Scenario(**SMALL, power_cut_db=-20 * np.log10(size) + 0.0))
    assert result.rate == pytest.approx(same.rate)


def test_the_built_in_schemes_are_schemes_with_looks_of_their_own():
    assert all(isinstance(one, nrcal.Scheme) for one in BUILT_IN)
    mine = scheme(like_linear_csi)
    assert len({one.style.color for one in (*BUILT_IN, mine)}) == len(BUILT_IN) + 1
    assert scheme(like_linear_rc).style == mine.style


def test_what_a_scheme_sees_and_that_it_cannot_spoil_it():
    scenario, seen = nrcal.Scenario(**SMALL, pilot_snr_db=80), {}

    def solve(measured):
        seen.update(factors=measured.factors, levels=measured.levels, gains=measured.capture.gains)
        for array in (measured.factors, measured.levels, measured.drive, measured.capture.levels):
            array *= 0
        return nrcal.Calibration(ONES, ONES)

    before = nrcal.evaluate(scenario, "polynomial_nrc").rate
    nrcal.evaluate(scenario, scheme(solve, rising_levels=True))
    np.testing.assert_allclose(seen["levels"], [0.8, 1.6, 2.4, 3.2, 4])
    ratio = seen["gains"][3, 2, 7] / seen["gains"][7, 2, 3]
    assert ratio == pytest.approx(seen["factors"][3, 2] / seen["factors"][7, 2], rel=1e-3)
    scenario.order = 4
    assert nrcal.evaluate(scenario, "polynomial_nrc").rate == pytest.approx(before, abs=0.05)


def test_a_scheme_that_uses_the_noise_is_solved_at_each_snr():
    noises = []
    solve = lambda measured: noises.append(measured.noise) or like_linear_csi(measured)  # noqa: E731
    nrcal.sweep(nrcal.Scenario(**SMALL), "snr_db", [0, 10], [scheme(solve, uses_noise=True)], ["refined", "prop1"])
    assert noises == [1, 0.1]


@pytest.mark.parametrize(
    ("solve", "words"),
    [
        (lambda m: nrcal.Calibration(m.factors, ONES), r"channel_weights of the shape \(32, 1\)"),
        (lambda m: nrcal.Calibration(ONES, ONES[1:]), r"coefficients of the shape \(31,\)"),
        (
            lambda m: nrcal.Calibration(ONES, np.where(np.arange(32) == 5, np.nan, 1)),
            "NaN or infinite, first at index 5",
        ),
        (lambda m: nrcal.Calibration(0 * ONES, ONES), "channel weight under"),
        (lambda m: nrcal.Calibration(ONES, 0 * ONES), "all zero"),
        (lambda m: (ONES, ONES), "must return an nrcal.Calibration"),
        (lambda m: 1 / 0, r"line \d+ of test_own_schemes.py with ZeroDivisionError"),
        (lambda m: m.hardware, "AttributeError"),
        (lambda m: m.noise, "uses_noise=True"),
        (lambda m: nrcal.Calibration(ONES, ONES, lambda x: x.T), "predistorter that turns the shape"),
        (lambda m: nrcal.Calibration(ONES, ONES, lambda x: np.where(abs(x) < 2, x, np.nan)), "at the amplitude 2"),
        (lambda m: nrcal.Calibration(ONES, ONES, lambda x: np.roll(x, 1, 1)), "more than each sample's own amplitude"),
        (lambda m: nrcal.Calibration(ONES, ONES, lambda x: x / abs(x).max()), "more than each sample's own"),
        (lambda m: nrcal.Calibration(ONES, ONES, lambda x: x.real), "more than each sample's own amplitude"),
    ],
)
def test_a_faulty_scheme_is_named(solve, words):
    with pytest.raises(ValueError, match=f"The scheme broken .*{words}"):
        nrcal.sweep(nrcal.Scenario(**SMALL), "snr_db", [30], [scheme(solve, "broken")])


def test_names_and_labels_must_tell_schemes_apart():
    for schemes in (
        [scheme(like_linear_csi, "argos")],
        [scheme(like_linear_csi), scheme(like_linear_rc, label="Other")],
        ["argos", scheme(like_linear_csi, label="Argos")],
    ):
        with pytest.raises(ValueError, match="Two schemes have"):
            nrcal.sweep(nrcal.Scenario(**SMALL), "snr_db", [30], schemes)
    with pytest.raises(ValueError, match="starts with a letter"):
        scheme(like_linear_csi, "=a,b")
    with pytest.raises(ValueError, match="Wrap a function"):
        nrcal.evaluate(nrcal.Scenario(), like_linear_csi)


def _rate_in_view(scenario, own):
    curves = nrcal.view(scenario, schemes=[own]).traverse(specs=[hv.Curve])
    return next(curve for curve in curves if curve.label == own.label)[30]


@pytest.mark.parametrize(
    "rate_of",
    [
        lambda scenario, own: nrcal.evaluate(scenario, own).rate,
        lambda scenario, own: nrcal.sweep(scenario, "snr_db", [30], own).rate[0],
        _rate_in_view,
    ],
)
def test_a_changed_scheme_never_returns_an_old_result(rate_of):
    scenario, notebook = nrcal.Scenario(**SMALL), {"strength": 0}
    mine = scheme(lambda measured: nrcal.Calibration(measured.factors[:, 0] ** notebook["strength"], ONES))
    assert rate_of(scenario, mine) == pytest.approx(nrcal.evaluate(scenario).rate)
    notebook["strength"] = 1
    assert rate_of(scenario, mine) == pytest.approx(nrcal.evaluate(scenario, "linear_csi").rate)
    assert rate_of(scenario, scheme(like_linear_rc)) == pytest.approx(nrcal.evaluate(scenario, "linear_rc").rate)


def test_an_own_predistorter_turns_rapp_into_a_limiter():
    """An exact inverse that clips at 0.9 of saturation leaves a soft limiter of that size."""
    alike, saturation = {**SMALL, "delta2": 0, "theta_deg": 0}, 10**0.5

    def invert(samples):
        clipped = samples * np.minimum(1, 0.9 * saturation / np.abs(samples))
        return clipped / np.sqrt(1 - np.abs(clipped / saturation) ** 2)

    result = nrcal.evaluate(
        nrcal.Scenario(**alike), scheme(lambda m: nrcal.Calibration(ONES, ONES, invert)), "waveform"
    )
    scale = result.calibration.coefficients[0].real
    limiter = {"amplifier": "limiter", "ibo_db": 5 + 10 * np.log10(0.9), "power_cut_db": -20 * np.log10(scale)}
    assert result.rate == pytest.approx(
        nrcal.evaluate(nrcal.Scenario(**alike, **limiter), method="waveform").rate, 2e-3
    )
    assert scale < 0.95
    assert "scaled down" in result.notes[0]


@pytest.mark.parametrize(
    ("name", "option"),
    [("overview", "schemes"), ("cost", "schemes"), ("damage", "damage_scheme"), ("map", "map_scheme")],
)
def test_views_draw_it_under_its_label(name, option):
    mine = scheme(like_linear_csi, label="My <scheme>")
    layout = nrcal.view(nrcal.Scenario(**SMALL), name, map_size=3, **{option: mine})
    texts = [one.label for one in layout.traverse()] + [layout.values()[0].opts.get("plot").kwargs["title"]]
    assert any("My <scheme>" in text for text in texts)
    hv.render(layout)


def test_a_table_is_plotted_with_its_label_and_from_a_file_by_its_name(tmp_path):
    table = nrcal.sweep(nrcal.Scenario(**SMALL), "ibo_db", [2, 6], ["argos", scheme(like_linear_csi, label="Mine!")])
    assert [curve.label for curve in nrcal.plot(table)] == ["Argos", "Mine!"]
    table.to_csv(tmp_path / "table.csv")
    assert [curve.label for curve in nrcal.plot(tmp_path / "table.csv")] == ["Argos", "mine"]


def test_the_dashboard_draws_it_and_follows_a_change_to_it():
    scenario, notebook = nrcal.Scenario(**SMALL), {"strength": 0}
    mine = scheme(lambda measured: nrcal.Calibration(measured.factors[:, 0] ** notebook["strength"], ONES))
    board = pn.panel(nrcal.dashboard(scenario, schemes=[mine]))
    notebook["strength"], scenario.snr_db = 1, 20
    curves = board.select(pn.pane.HoloViews)[0].object[()].traverse(specs=[hv.Curve])
    drawn = next(curve for curve in curves if curve.label == "mine")
    assert drawn[20] == pytest.approx(nrcal.evaluate(scenario, "linear_csi").rate)
