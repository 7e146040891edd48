"""The numbers in a recorded plot, against the library's."""

import numpy as np
import pytest

import nrcal
from widgets.recording.single_plot import Order, record_plot
from widgets.state.address import with_texts
from widgets.state.state import State

SMALL = {"antennas": 16, "users": 2, "trials": 20}


@pytest.fixture(scope="module")
def cards(request):
    """The rate, or else the plot asked for, over the back-off, at each position of the SNR's slider."""
    texts = SMALL | {"schemes": "linear_rc", "pair": "paper", "axis": "ibo_db"}
    state, faults = with_texts(State(), [(name, str(value)) for name, value in texts.items()])
    assert not faults
    recording = record_plot(Order(state, getattr(request, "param", 0), "snr_db", (), None))

    def unpacked(value):
        if isinstance(value, dict):
            return (
                unpacked(recording["pool"][value["$"]])
                if "$" in value
                else {key: unpacked(part) for key, part in value.items()}
            )
        return list(map(unpacked, value)) if isinstance(value, list) else value

    frames = zip(recording["positions"]["snr_db"], unpacked(recording["frames"]), strict=True)
    return {float(text): frame["cards"][0] for text, frame in frames}


def test_a_recording_keeps_more_digits_than_its_readout_shows(cards):
    assert len(cards) > 5
    for snr_db, card in cards.items():
        lines = card["layers"]["lines"]
        xs, ys = (lines[name][lines["label"].index("Linear RC")] for name in ("xs", "ys"))
        rates = [
            nrcal.evaluate(nrcal.Scenario(**SMALL, ibo_db=x, snr_db=snr_db), "linear_rc", "prop1").rate for x in xs[::4]
        ]
        np.testing.assert_allclose(ys[::4], rates, rtol=1e-5)


@pytest.mark.parametrize("cards", [0, 1], ids=["rate", "sindr"], indirect=True)
def test_the_common_axis_holds_every_curve_at_every_position(cards):
    ((low, high),) = {(card["y"]["low"], card["y"]["high"]) for card in cards.values()}
    for card in cards.values():
        lines, bars = card["layers"]["lines"], card["layers"]["bars"]
        ends = [y for *ys, label in zip(bars["y0"], bars["y1"], bars["label"], strict=True) if label for y in ys]
        values = [y for line in (*lines["ys"], card["layers"]["markers"]["y"], ends) for y in line if y is not None]
        assert low <= min(values) < max(values) <= high
