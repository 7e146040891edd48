import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import nrcal
from nrcal.calibration.training.simulation import Plan, send_pilots
from nrcal.cli import main
from nrcal.files.source import Source
from nrcal.measured.array.capture_export import capture_csv, capture_npz
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.rates.power_control import link_of

SETTINGS = changed(DEFAULTS, antennas=24, users=4, estimator="maximum_likelihood")
LINK = link_of(SETTINGS, "polynomial_nrc")
CAPTURE = send_pilots(LINK.radio, Plan.of(SETTINGS, rising=True))


@pytest.fixture
def table():
    return pd.read_csv(io.BytesIO(capture_csv(CAPTURE, LINK.load.drive)), comment="#")


def calibrated(table):
    return nrcal.calibrate(Source("capture.csv", table.to_csv(index=False).encode()))


def mismatch_left(result):
    """Rms, on the true hardware."""
    coefficients = np.zeros(24, complex)
    coefficients[result.antennas - 1] = result.coefficients
    gains = (coefficients * LINK.radio.mismatch(np.abs(coefficients) * LINK.load.drive)[0])[result.antennas - 1]
    return np.std(gains / gains.mean())


@pytest.mark.parametrize("write", [capture_csv, capture_npz])
@pytest.mark.parametrize("kind", ["shaped", "random"])
def test_the_round_trip_gives_the_same_coefficients(write, kind):
    settings = changed(SETTINGS, pilot_kind=kind)
    result = nrcal.calibrate(
        Source("training", write(send_pilots(LINK.radio, Plan.of(settings, True)), LINK.load.drive))
    )
    np.testing.assert_allclose(result.coefficients, link_of(settings, "polynomial_nrc").calibration.coefficients, 1e-4)
    assert result.slp.status == "converged"
    assert result.dead == ()


def test_mat_columns_in_any_unit_and_order_give_the_same(table, tmp_path):
    rows = table.sample(frac=1, random_state=0)
    columns = {"TX": rows.tx, "RX": rows.rx, "drive": rows.drive / 50, "gain": 1e-6 * (rows.re + 1j * rows.im)}
    columns["operating_drive"] = rows.operating_drive / 50
    savemat(tmp_path / "own.mat", {name: column.to_numpy() for name, column in columns.items()})
    np.testing.assert_allclose(nrcal.calibrate(tmp_path / "own.mat").coefficients, LINK.calibration.coefficients, 1e-4)


def test_missing_pairs_are_fine_while_the_array_is_connected(table):
    assert mismatch_left(calibrated(table.sample(frac=0.6, random_state=0))) < 0.05
    assert mismatch_left(calibrated(table[(table.tx - table.rx).abs() <= 3])) < 0.08


def test_antennas_cut_off_are_named(table):
    with pytest.raises(ValueError, match=r"cut off.*: 22, 23, 24"):
        calibrated(table[(table.tx > 21) == (table.rx > 21)])


@pytest.mark.parametrize("side", ["tx", "rx"])
@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_dead_antenna_is_flagged_and_caps_nothing(table, side, noise):
    dead = table[side] == 7
    without = calibrated(table[(table.tx != 7) & (table.rx != 7)])
    table.loc[dead, ["re", "im"]] = noise * np.random.default_rng(0).standard_normal((dead.sum(), 2))
    result = calibrated(table)
    assert result.dead == (7,)
    np.testing.assert_allclose(result.coefficients, without.coefficients, rtol=1e-5)
    assert result.table().set_index("antenna").status[7] == "dead"


def test_an_array_that_is_mostly_dead(table):
    table.loc[table.tx > 9, ["re", "im"]] *= 1e-4
    assert calibrated(table).dead == tuple(range(10, 25))


def test_swapped_tx_and_rx_are_noticed(table):
    table = table[["tx", "rx", "drive", "re", "im"]]
    assert "swapped" not in " ".join(calibrated(table).notes)
    assert "swapped" in calibrated(table.rename(columns={"tx": "rx", "rx": "tx"})).notes[0]


def test_the_residual_follows_the_noise(table):
    clean = calibrated(table).residual_db
    table[["re", "im"]] += 0.1 * np.random.default_rng(0).standard_normal((len(table), 2))
    assert clean < -30
    assert calibrated(table).residual_db == pytest.approx(
        10 * np.log10(0.02 / np.mean(table.re**2 + table.im**2)), abs=3
    )


def test_a_repeated_row_is_refused_with_its_row(table):
    with pytest.raises(ValueError, match=f"row {len(table) + 2}.*twice"):
        calibrated(pd.concat([table, table[:1]]))


def test_the_command_prints_and_writes_the_result(tmp_path, capsys):
    (capture := tmp_path / "capture.npz").write_bytes(capture_npz(CAPTURE, LINK.load.drive))
    assert main(["calibrate", str(capture), "--json", "--out", str(tmp_path / "c.csv")]) == 0
    printed, written = json.loads(capsys.readouterr().out), pd.read_csv(tmp_path / "c.csv")
    np.testing.assert_allclose(printed["coefficients"], written[["re", "im"]])
    np.testing.assert_allclose(written.re + 1j * written.im, LINK.calibration.coefficients, 1e-4)
    assert printed["slp"]["g0"] == pytest.approx(LINK.calibration.slp.g0, 1e-4)
    assert main(["calibrate", str(capture), "--out", str(capture)]) == 2
