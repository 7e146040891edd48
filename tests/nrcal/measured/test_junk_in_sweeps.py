"""Junk in a sweep leaves the result as it is, or puts it in doubt."""

import numpy as np
import pytest

import nrcal
from nrcal.cli import main
from nrcal.measured.amplifier.sweep import Sweep
from tests.sweeps import JUNK, SHAPES, any_healthy_sweep, as_file, refusable, with_junk

PIN = np.arange(-30.0, 9)
POUT = PIN + 20 - 5 * np.log10(1 + 10 ** (PIN / 5))
P1DB = 5 * np.log10(10**0.2 - 1)


def fall_db(fit, inputs):
    return -20 * np.log10(np.abs(1 + fit.amplifier.excess_gain(10 ** (np.atleast_1d(inputs) / 10) / fit.saturation**2)))


def junk_cases(count):
    """Seeded sweeps that keep enough true rows for every repair to run."""
    for seed in range(count):
        random, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
        kinds, sweep = random.choice(JUNK, random.integers(1, 4)).tolist(), any_healthy_sweep(shape, seed)
        if 18 <= sweep.rows.size <= 130 and len(with_junk(sweep, kinds, seed)[1]) >= 13:
            yield shape, kinds, seed


@pytest.mark.parametrize(
    ("shape", "kinds", "seed"),
    [
        ("Saleh", ["zero outputs"], 1289),  # the true output passes through the zeros
        ("Saleh", ["held rows"], 1451),  # most rows are copies of the first
        ("rapp", ["sentinel rows", "zero outputs", "zero rows"], 51),  # the junk looks like a second sweep
        *junk_cases(240),
    ],
)
def test_junk_leaves_the_result_or_puts_it_in_doubt(shape, kinds, seed):
    rows, true = with_junk(any_healthy_sweep(shape, seed), kinds, seed)
    fit = nrcal.fit_amplifier(as_file(rows), skip=refusable(rows))
    right = nrcal.fit_amplifier(as_file(true))
    if fit.doubt or right.doubt:
        return
    assert fit.gain_db == pytest.approx(right.gain_db, abs=0.5) or "gain is uncertain" in " ".join(fit.notes)
    if fit.p1db_input is None:
        assert fall_db(right, max(true)[0]) < 1.5 + abs(fit.gain_db - right.gain_db)
    else:
        assert fall_db(right, fit.p1db_input) == pytest.approx(1, abs=0.5 + abs(fit.gain_db - right.gain_db))


@pytest.mark.parametrize("kind", [kind for kind in JUNK if kind != "remarks"])
@pytest.mark.parametrize("seed", range(4))
def test_plain_junk_is_removed_and_not_just_doubted(kind, seed):
    rows, _ = with_junk(Sweep(PIN, PIN[:-12], POUT[:-12], 0 * PIN, ()), [kind], seed)
    fit = nrcal.fit_amplifier(as_file([*rows, *zip(PIN[-12:], POUT[-12:], strict=True)]))
    assert (fit.gain_db, fit.p1db_input) == pytest.approx((20, P1DB), abs=0.1)
    assert fit.doubt is None


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(8))
def test_a_healthy_sweep_is_whole_and_not_in_doubt(shape, seed):
    fit = nrcal.fit_amplifier(as_file(with_junk(any_healthy_sweep(shape, seed), [], 0)[0]))
    assert (fit.doubt, fit.left_out) == (None, ())


@pytest.mark.parametrize("step", [0.1, 0.5, 1])
@pytest.mark.parametrize("resolution", [0.01, 0.1, 0.5])
def test_a_coarse_meter_repeats_values_without_losing_rows(step, resolution):
    pin = np.arange(-30, 9, step)
    pout = np.round((pin + 20 - 5 * np.log10(1 + 10 ** (pin / 5))) / resolution) * resolution
    fit = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout})
    assert (fit.doubt, fit.left_out) == (None, ())


@pytest.mark.parametrize("count", [300, 5000])
@pytest.mark.parametrize("noise", [0.005, 0.02, 0.1])
def test_outputs_that_coincide_in_a_dense_sweep_are_not_held(count, noise):
    pin = np.linspace(-30, 12, count)
    pout = pin + 20 - 5 * np.log10(1 + 10 ** (pin / 5)) + noise * np.random.default_rng(0).standard_normal(count)
    fit = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout.round(2)})
    assert fit.doubt is None
    assert "repeats" not in " ".join(fit.notes)


@pytest.mark.parametrize(("row", "left_out"), [((-130, -60), 1), ((99, 0), 1), ((-60, -40), 0)])
def test_a_row_far_outside_the_sweep_stays_only_if_its_gain_fits(row, left_out):
    fit = nrcal.fit_amplifier(as_file([row, *zip(PIN, POUT, strict=True)]))
    assert (fit.gain_db, fit.p1db_input, len(fit.left_out)) == pytest.approx((20, P1DB, left_out), abs=0.05)


def test_a_true_reading_of_zero_in_and_zero_out_stays():
    assert nrcal.fit_amplifier({"pin_dbm": PIN + 25, "pout_dbm": POUT.round(2) + 5}).left_out == ()


@pytest.mark.parametrize(
    ("name", "gain", "p1db", "left_out"),
    [
        ("zero_rows_10db.csv", 20, None, range(13, 31)),
        ("zero_rows_0db.csv", 14, 25.83, range(21, 25)),
        ("zero_rows_no_note.csv", -1.5, None, range(12, 24)),
        ("stuck_meter.csv", 20, 8.83, range(11, 15)),
    ],
)
def test_a_loggers_and_a_meters_faults(data, name, gain, p1db, left_out):
    fit = nrcal.fit_amplifier(data / "measurements" / name)
    assert (fit.gain_db, fit.p1db_input, fit.doubt) == pytest.approx((gain, p1db, None), abs=0.02)
    assert [row.number for row in fit.left_out] == list(left_out)
    assert "floor" not in " ".join(fit.notes)


def test_a_last_row_that_reads_high_does_not_set_the_largest_output(data):
    fit = nrcal.fit_amplifier(data / "measurements/last_row_high.csv")
    assert (fit.gain_db, fit.p1db_input, fit.largest_output) == pytest.approx((20, 8.83, 29.8), abs=0.15)
    assert [row.number for row in fit.left_out] == [35]


def test_a_first_row_that_reads_high_is_named_and_skipping_it_mends_the_fit(data):
    path = data / "measurements/first_row_high.csv"
    fit = nrcal.fit_amplifier(path)
    assert fit.doubted_rows == (2,)
    assert "Row 2 is" in fit.doubt
    mended = nrcal.fit_amplifier(path, skip=fit.doubted_rows)
    assert (mended.gain_db, mended.p1db_input, mended.doubt) == pytest.approx((20, 8.83, None), abs=0.02)


def test_a_meter_that_holds_with_jitter_is_not_compression(data):
    fit = nrcal.fit_amplifier(data / "measurements/held_with_jitter.csv")
    assert (fit.gain_db, fit.p1db_input, fit.doubt) == pytest.approx((20, 8.9, None), abs=0.1)
    assert [row.number for row in fit.left_out] == [13, 14, 15, 16]


@pytest.mark.parametrize("row", [0, 1, 15, 29, 37, 38])
@pytest.mark.parametrize("off_db", [-3, -0.6, 0.6, 1.5, 3])
@pytest.mark.parametrize("order", [1, -1])
def test_a_row_that_is_off_is_the_only_one_named_and_moves_no_figure_in_silence(row, off_db, order):
    rows = list(zip(PIN, POUT + off_db * (PIN[row] == PIN), strict=True))[::order]
    fit = nrcal.fit_amplifier(as_file(rows))
    assert {*fit.doubted_rows, *(one.number for one in fit.left_out)} <= {2 + np.arange(PIN.size)[::order][row]}
    fit = nrcal.fit_amplifier(as_file(rows), skip=fit.doubted_rows)
    assert (fit.gain_db, fit.p1db_input, fit.largest_output) == pytest.approx((20, P1DB, POUT[-1]), abs=0.2)


@pytest.mark.parametrize("trip_db", [4.6, 10.3])  # whole numbers would repeat earlier outputs
def test_a_trip_that_stays_in_is_not_taken_for_compression(trip_db):
    fit = nrcal.fit_amplifier({"pin_dbm": PIN, "pout_dbm": PIN + 20 - trip_db * (PIN >= 3)}, repair=False)
    assert fit.doubted_rows == tuple(range(34, 40))
    assert "alone give a gain of 20.00 dB, no P1dB" in fit.doubt


def test_a_p1db_that_no_row_lies_near_is_in_doubt():
    far = np.abs(PIN + 2) > 5
    assert "no usable row lies near" in nrcal.fit_amplifier({"pin_dbm": PIN[far], "pout_dbm": POUT[far]}).doubt


def test_a_doubt_is_the_first_line_and_gives_both_results(tmp_path, capsys):
    """The meter sticks for good, which looks like saturation."""
    (path := tmp_path / "own.csv").write_bytes(as_file(zip(PIN, np.minimum(POUT, POUT[15]), strict=True)).data)
    assert main(["fit-amplifier", str(path)]) == 0
    first, *rest = capsys.readouterr().out.splitlines()
    assert first.startswith("This result is in doubt. Rows 18 to 40 are")
    assert "the other rows alone give a gain of 20.00 dB, no P1dB" in first
    assert first not in rest
    assert "in doubt" in repr(nrcal.fit_amplifier(path))


def test_a_gain_that_peaks_and_falls_is_no_sign_of_swapped_columns(data):
    assert "swapped" not in " ".join(nrcal.fit_amplifier(data / "measurements/expanding.csv").notes)
    assert "swapped" in " ".join(nrcal.fit_amplifier({"pin_dbm": POUT[:-6], "pout_dbm": PIN[:-6]}).notes)
