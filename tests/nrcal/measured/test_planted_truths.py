"""Generated files in the shapes that benches and testbeds write.

The amplifier has 20 dB of gain, is Rapp with p = 2, and limits at 0 dBm in. `array_truth.csv` holds the mismatch.
"""

import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.cli import main

GAIN_COLUMNS = {"columns": {"pin_dbm": "Swept input 36 points", "gain_db": 2}}


@pytest.fixture
def folder(data):
    return data / "measurements"


@pytest.mark.parametrize(
    ("names", "choices", "words"),
    [
        ("ok_iq.csv", {}, ""),
        ("iq_idle_gap.csv", {}, "idle"),
        ("iq_frequency_offset.csv", {}, "frequency offset of 0.000133"),
        ("iq_dc_offset.csv", {}, "DC offset at -12."),
        ("iq_longer_input.csv iq_longer_output.csv", {}, "loop"),
        ("iq_arrays.mat", {}, ""),
        ("iq_arrays.npz", {}, ""),
        ("ok_bench.csv", {}, ""),
        (
            "bench_noise_floor.csv",
            {},
            "Rows 2 to 33 are left out: the output is too near the meter's noise floor of -30.0",
        ),
        ("bench_tripped.csv", {}, "Row 37 is left out"),
        ("bench_two_supplies.csv", {"where": {"supply_v": 12}}, "the data with 'supply_v' = 12 were chosen"),
        ("bench_gain_multiline_header.csv", GAIN_COLUMNS, "no phase"),
        ("bench_watts.csv", {"columns": {"pout_w": "Pout"}}, "no unit"),
        ("bench_milliwatts.csv", {"columns": {"pin_mw": "Pin", "pout_mw": "Pout"}}, "no unit"),
        ("bench_gain_column.csv", {}, ""),
        ("bench_long_headings.csv", {}, ""),
    ],
)
def test_an_amplifier_file_gives_the_truth(folder, names, choices, words):
    fit = nrcal.fit_amplifier(*(folder / name for name in names.split()), **choices)
    p1db = 5 * np.log10(10**0.2 - 1)
    assert (fit.gain_db, fit.p1db_input, fit.p1db_output) == pytest.approx((20, p1db, p1db + 19), abs=0.12)
    assert (fit.saturation, fit.largest_output / 20) == pytest.approx((0.975, 0.99), abs=0.015)
    assert fit.am_pm_deg == pytest.approx(0 if words == "no phase" else 12 / (1 + 10 ** (-p1db / 10)), abs=0.4)
    assert words in " ".join(fit.notes)
    assert words or len(fit.notes) == 3 + (fit.response is not None)  # the limits, and memory
    assert fit.power_unit == ("dBm" if "bench" in names else "dB")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fit-amplifier bench_two_supplies.csv", '--where "supply_v=VALUE", of 12, 15'),
        (
            "fit-amplifier bench_gain_multiline_header.csv",
            "2 'Transducer gain 36 points'. Say which is which with --map",
        ),
        ("fit-amplifier bench_watts.csv", "the output is in W or mW"),
        ("fit-amplifier bench_milliwatts.csv", "both powers are in W or mW"),
        ("fit-amplifier bench_two_supplies.csv --where supply_v=13", "Its values are 12, 15"),
        ("fit-amplifier ok_bench.csv --map power=1", "'power' is not a role"),
        ("fit-amplifier ok_bench.csv --map pin_dbm", "takes a name, = and a value"),
        ("calibrate array_not_divided.csv", "Divide each by its drive"),
    ],
)
def test_a_refusal_names_the_cause_and_the_way_on(folder, arguments, words, capsys, monkeypatch):
    monkeypatch.chdir(folder)
    assert main(arguments.split()) == 2
    assert words in capsys.readouterr().err


def test_the_summary_names_the_chosen_sweep_and_only_the_other_columns_as_unused(tmp_path):
    inputs = np.arange(-30, 6)
    rows = [f"{x},{x + gain - 10 * np.log10(1 + 10 ** (x / 10))},{gain},25" for gain in (20, 23) for x in inputs]
    (path := tmp_path / "two.csv").write_text("\n".join(["pin_dbm,pout_dbm,Bias,heat", *rows]))
    notes = nrcal.fit_amplifier(path, where={"bias": 23}).notes
    assert "two.csv: the data with 'Bias' = 23 were chosen." in notes
    assert "two.csv: these were not used: 'heat'." in notes
    assert "two.csv: sweep 2 of 2 was chosen." in nrcal.fit_amplifier(path, where={"sweep": 2}).notes
    path.write_text("\n".join(["pin_dbm,pout_dbm,Bias,heat", *rows[: inputs.size]]))
    notes = " ".join(nrcal.fit_amplifier(path).notes)
    assert "not used: 'Bias', 'heat'" in notes
    assert "chosen" not in notes


def test_the_flags_choose_columns_and_rows(folder, capsys):
    assert (
        main(["fit-amplifier", str(folder / "bench_two_supplies.csv"), "--where", "supply_v=15", "--map", "pin_dbm=2"])
        == 0
    )
    assert "Largest output     20.6" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "most_db", "words"),
    [
        ("ok_array.csv", 0.03, ""),
        ("array_drive_in_db.csv", 0.03, ""),
        ("array_strong_pairs.csv", 0.03, ""),
        ("array_frames.csv", 0.03, "3 frames"),
        ("array_nan_unmeasured.mat", 0.03, "no loop"),
        ("array_star_faded_link.csv", 0.03, "no loop"),
        ("array_star_loud_reference.csv", 0.03, "20 dB louder"),
        ("array_star_fixed_reference.csv", 0.03, "simpler curves: 0."),
        ("array_no_drive.csv", 0.25, "linear"),
    ],
)
def test_an_array_file_gives_the_truth(folder, name, most_db, words):
    result, truth = nrcal.calibrate(folder / name), pd.read_csv(folder / "array_truth.csv")
    curves = (truth.re + 1j * truth.im).to_numpy().reshape(12, -1)
    gains = np.array(
        [
            c * np.interp(abs(c) / 4, truth.drive[:5], curve)
            for c, curve in zip(result.coefficients, curves, strict=True)
        ]
    )
    for left in (gains[1:], (curves[:, 1] / result.channel_weights)[1:]):  # the first is the reference
        assert np.ptp(20 * np.log10(np.abs(left))) < most_db
        assert np.abs(np.angle(left / left.mean(), deg=True)).max() < 0.1
    assert words in " ".join(result.notes)
    assert "drift" not in " ".join(result.notes)
    assert words or len(result.notes) == 1


def test_drift_is_named_and_an_unchecked_star_says_so(folder, capsys):
    assert "drift between levels" in nrcal.calibrate(folder / "array_phase_drift.csv").notes[0]
    assert main(["calibrate", str(folder / "array_star_one_level.csv")]) == 0
    printed = capsys.readouterr().out
    assert "Nothing checks this result" in printed
    assert "residual -" not in printed
