import holoviews as hv
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nrcal
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.plots.export import picture
from nrcal.views.frame import last_frame
from nrcal.views.options import options_from
from nrcal.views.pages import beams
from nrcal.views.scene import Scene

USERS = [-25, 10, 40]


def steering(degrees, antennas):
    return np.exp(1j * np.pi * np.sin(np.radians(degrees))[:, None] * np.arange(antennas))


def decibels(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize(
    ("scheme", "directions", "values"),
    [
        ("uncalibrated", USERS, {}),
        ("linear_rc", [-60, -5, 3, 50], {"ibo_db": 2, "amplifier": "saleh"}),
        ("linear_csi", USERS, {"precoder": "mr", "ibo_db": 1, "amplifier": "limiter"}),
        ("predistorted_nrc", [20], {"ibo_db": 2, "snr_db": 10}),
        ("joint_nrc", [0, 5], {"precoder": "rzf", "snr_db": 10}),
    ],
)
def test_against_symbols_through_the_amplifiers(scheme, directions, values):
    scenario, angles = nrcal.Scenario(antennas=16, users=2, **values), np.union1d(np.arange(-80, 81, 8), directions)
    found, radio = nrcal.pattern(scenario, scheme, directions, angles), nrcal.evaluate(scenario)._link.radio
    seen = radio.hardware.rx * found.calibration.channel_weights
    rows = steering(np.array(directions), 16) * seen * np.linalg.norm(radio.hardware.rx) / np.linalg.norm(seen)
    xi = {"zf": 0, "rzf": len(rows) / 0.01 / (10 * 10 ** (scenario.snr_db / 10)), "mr": 1e12}[scenario.precoder]
    precoder = rows.conj().T @ np.linalg.inv(rows @ rows.conj().T + xi * np.eye(len(rows)))
    symbols = np.random.default_rng(0).standard_normal((len(rows), 300_000, 2)) @ [1, 1j] / np.sqrt(2)
    precoded = found.calibration.coefficients[:, None] * precoder / np.linalg.norm(precoder) @ symbols * np.sqrt(16)
    inputs = found.calibration.predistort(precoded)
    outputs = inputs * (1 + radio.amplifier.excess_gain(np.abs(inputs / radio.saturation[:, None]) ** 2))
    field = steering(angles, 16) * radio.hardware.tx @ outputs / np.sqrt(16)
    gains = np.linalg.lstsq(symbols.T, field.T)[0].T
    strong = found.streams > 1e-3 * found.streams.max()  # a deep null drowns in the regression's own noise
    np.testing.assert_allclose(decibels(np.abs(gains) ** 2)[strong], decibels(found.streams[strong]), atol=0.2)
    np.testing.assert_allclose(decibels((field - gains @ symbols).var(axis=1)), decibels(found.distortion), atol=0.2)
    assert (np.abs(inputs) ** 2).mean() < 1.01


@given(st.integers(4, 64), st.floats(-90, 90))
def test_one_user_of_an_ideal_array_gets_m(antennas, direction):
    scenario = nrcal.Scenario(antennas=antennas, delta2=0, theta_deg=0, ibo_db=60)
    assert nrcal.pattern(scenario, directions=[direction], angles=[direction]).streams[0, 0] == pytest.approx(
        antennas, 1e-5
    )


def test_what_a_student_is_meant_to_find():
    def leak_and_distortion(scheme, ibo_db):
        found = nrcal.pattern(nrcal.Scenario(antennas=16, ibo_db=ibo_db), scheme, USERS, USERS)
        return decibels(np.array([found.streams[1:, 0].max(), found.distortion[0]]) / found.streams[0, 0])

    assert leak_and_distortion("linear_rc", 20)[0] < leak_and_distortion("uncalibrated", 20)[0] - 25
    assert leak_and_distortion("linear_rc", 2)[0] > leak_and_distortion("linear_rc", 20)[0] + 15
    assert leak_and_distortion("predistorted_nrc", 5)[1] < leak_and_distortion("linear_csi", 5)[1] - 15
    everywhere = nrcal.pattern(nrcal.Scenario(antennas=32), "linear_csi", USERS)
    assert np.abs(everywhere.angles[everywhere.distortion.argmax()] - USERS).min() < 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"directions": [10, 10]}, "Users 1 and 2 are 0° apart"),
        ({"directions": [100]}, "from −90 to 90"),
        ({"angles": "all"}, "angles must be"),
    ],
)
def test_bad_directions_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        nrcal.pattern(nrcal.Scenario(antennas=16), **arguments)


def frame_of(values=None, **options):
    return last_frame(beams.draw(Scene(changed(DEFAULTS, **values or {}), options_from(options))))


def test_the_view_shows_the_patterns_numbers_and_its_chain_ends_at_the_leak():
    frame, found = frame_of(), nrcal.pattern(nrcal.Scenario(antennas=16), angles=USERS)
    leak = found.streams[1, 0] / found.streams[0, 0]
    assert frame.charts[0].handles[1].label.text == f"leak −{-decibels(leak):.0f} dB"
    ideal, real = (complex(one.x[-1], one.y[-1]) for one in frame.charts[1].series[:2])
    assert (abs(ideal), abs(real) ** 2) == pytest.approx((0, leak), abs=1e-6)


@pytest.mark.parametrize("scheme", ["uncalibrated", "polynomial_nrc", "joint_nrc", "predistorted_nrc"])
def test_four_antennas_serve_four_users(scheme):
    assert (
        min(card.rate for card in frame_of(beam_antennas=4, directions=[-50, -15, 15, 50], beam_scheme=scheme).cards)
        > 1
    )


def test_close_users_are_explained_and_can_still_be_moved():
    assert "Users 2 and 3 are 1° apart" in frame_of(directions=[-40, 10, 11]).notes[0]
    assert frame_of().notes == []
    together = frame_of(directions=[10, 10]).charts[0]
    assert (len(together.handles), "0° apart" in together.caption) == (2, True)
    assert frame_of({"precoder": "mr"}, directions=[10, 10]).cards


def test_the_view_renders_and_saves():
    hv.render(nrcal.view(nrcal.Scenario(), "beams", directions=np.array([0, 30]), beam_scheme="linear_csi"))
    assert ">leak −" in picture(frame_of().charts[:1], "svg").decode()
