"""One amplifier in every container and layout."""

import io
import json
import struct
import tarfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

import nrcal
from nrcal.files.source import Source

PIN = np.arange(-30.0, 6)
POUT = 20 + PIN - 5 * np.log10(1 + 10 ** (PIN / 5))
WATTS = 10 ** (POUT / 10 - 3)


def is_true(fit):
    return (fit.gain_db, fit.largest_output) == pytest.approx((20, POUT[-1]), abs=0.02)


def text(header, *columns, delimiter=",", footer=""):
    stream = io.BytesIO()
    np.savetxt(
        stream, np.column_stack(columns), "%.8g", delimiter, header=header, footer=footer, comments="", encoding="utf-8"
    )
    return Source("own.csv", stream.getvalue())


@pytest.mark.parametrize(
    "source",
    [
        text("Pi_dBm,Po_dBm", PIN, POUT),
        text("Pin/dBm;Pout/W", PIN, WATTS, delimiter=";"),
        text("Pin in dBm,Pout in mW", PIN, 1000 * WATTS),
        text("Input [dBm],Output [dBW]", PIN, POUT - 30),
        text("Pin,Pout,Idc\nmW,W,mA", 10 ** (PIN / 10), WATTS, PIN),
        text("Pin,Gain", PIN, POUT - PIN),
        text("# Pin Pout", PIN, POUT, delimiter=" "),
        text("Input power (dBm)   Output power (dBm)", PIN, POUT, delimiter="   "),
        text('"Pin\n(dBm)","Pout\n(dBm)"', PIN, POUT),
        text("Pin (dBm),Pout (dBm)", PIN[::-1], POUT[::-1]),
        text("Pin (dBm),Pout (dBm)", np.tile(PIN, 2), np.tile(POUT, 2)),
    ],
    ids=lambda source: source.data[:24].decode(),
)
def test_headings_as_instruments_write_them(source):
    assert is_true(nrcal.fit_amplifier(source))


@pytest.mark.parametrize(
    ("source", "words", "choices"),
    [
        (text("a,b", PIN, POUT - PIN), "1 'a', 2 'b'", {"columns": {"pin_dbm": "A", "gain_db": "b"}}),
        (text("", PIN, POUT - PIN), "column is a gain", {"columns": {"pin_dbm": 1, "gain_db": 2}}),
        (text("Sweep of something", PIN, POUT), "no header", {"columns": {"pin_dbm": 1, "pout_dbm": 2}}),
        (text("Pin,Pout", PIN, WATTS), "W or mW", {"columns": {"pout_w": 2}}),
        (text("Pin,Pout,Po", PIN, POUT + 1, POUT), "both 'Pout' and 'Po'", {"columns": {"pout_dbm": "Po"}}),
        (text("Pin,Pout", np.tile(PIN, 2), np.r_[POUT - 2, POUT]), "sweep=VALUE", {"where": {"sweep": 2}}),
        (
            text("f (MHz),Pin,Pout", np.tile([1, 2], 36), PIN.repeat(2), np.c_[POUT, POUT - 1].ravel()),
            "of 1, 2",
            {"where": {"f (MHz)": 1}},
        ),
        (
            text("!CSV A.01.01\nBEGIN CH1_DATA\nLevel(dBm),S21(DB),S21(DEG)", PIN, POUT - PIN, 0 * PIN, footer="END"),
            "'Level.dBm.'",
            {"columns": {"pin_dbm": "Level(dBm)"}},
        ),
        (
            {"Power_in_dbm": PIN, "Power_out_dbm": np.c_[POUT - 1, POUT], "f": [1, 2]},
            "column=N, or --where f=",
            {"where": {"column": 2}},
        ),
        ({"pin": PIN, "pout": np.c_[POUT - 1, POUT].T, "f": [1, 2]}, "2×36 matrix", {"where": {"f": 2}}),
        ({"pin": PIN, "pout": np.c_[POUT - 1, POUT]}, "36×2 matrix", {"columns": {"pout_dbm": "pout(:,2)"}}),
        (
            pd.DataFrame({"dut": ["A"] * 36 + ["B"] * 36, "Pin": np.tile(PIN, 2), "Pout": np.r_[POUT - 1, POUT]}),
            "of A, B",
            {"where": {"dut": "b"}},
        ),
    ],
)
def test_nothing_is_guessed_and_a_choice_gives_the_truth(source, words, choices):
    with pytest.raises(ValueError, match=words):
        nrcal.fit_amplifier(source)
    assert is_true(nrcal.fit_amplifier(source, **choices))


def mat(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables, **options)
    return stream.getvalue()


def test_a_mat_struct_beside_a_matlab_string():
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    flags, handle = element(6, struct.pack("<II", 17, 0)), mat({"h": np.uint32([[0xDD000000, 2, 1, 1, 1, 1]])})[128:]
    string = element(14, flags + element(1, b"title") + element(1, b"MCOS") + element(1, b"string") + handle)
    plain = mat({"PA": {"Pi_dBm": PIN, "Po_dBm": POUT, "by": "me"}}, do_compression=True)
    source = Source("own.mat", plain[:128] + string + plain[128:])
    assert is_true(nrcal.fit_amplifier(source))
    assert is_true(nrcal.fit_amplifier(source, columns={"pin_dbm": "PA.Pi_dBm"}))
    with pytest.raises(ValueError, match="cut short"):
        nrcal.fit_amplifier(Source("own.mat", plain[:-40]))


def test_a_workbook_with_titles_and_two_sheets(tmp_path):
    book = openpyxl.Workbook()
    for sheet, lift in ((book.active, 3), (book.create_sheet("28 V"), 0)):
        for row in (
            ["Run 4"],
            [],
            [None, "Pin\n(dBm)", "Pout (dBm)"],
            *([None, x, y + lift] for x, y in zip(PIN, POUT, strict=True)),
        ):
            sheet.append(row)
    book.save(tmp_path / "own.xlsx")
    with pytest.raises(ValueError, match="'Sheet', '28 V'"):
        nrcal.fit_amplifier(tmp_path / "own.xlsx")
    assert is_true(nrcal.fit_amplifier(tmp_path / "own.xlsx", where={"sheet": "28 V"}))


def test_blank_cells_that_end_a_workbooks_row_are_empty_cells(tmp_path, data):
    """A workbook stores nothing for them, so the row looks short."""
    capture = pd.read_csv(data / "measurements" / "ok_array.csv")[["tx", "rx", "drive", "re", "im"]]
    book = openpyxl.Workbook()
    book.active.append(list(capture))
    for index, row in enumerate(capture.to_numpy().tolist()):
        book.active.append(row[:3] if index == 5 else row)
    book.save(tmp_path / "array.xlsx")
    expected = nrcal.calibrate(capture.drop(5)).channel_weights
    assert nrcal.calibrate(tmp_path / "array.xlsx").channel_weights == pytest.approx(expected)


def containers(x, y, folder):
    yield x, y
    yield (pd.DataFrame({"input": x, "output": y}),)
    yield (
        pd.DataFrame(
            {"mag_in": abs(x), "phase in (rad)": np.angle(x), "mag_out": abs(y), "Output phase": np.angle(y, deg=True)}
        ),
    )
    np.save(folder / "both.npy", np.stack([x, y]))
    yield (folder / "both.npy",)
    with h5py.File(folder / "own.mat", "w", userblock_size=512) as file:
        for name, signal in (("x", x), ("y", y)):
            file[f"run/{name}"] = signal[None].view([("real", "f8"), ("imag", "f8")])
            file[f"run/{name}"].attrs["MATLAB_class"] = np.bytes_("double")
        file["outside"] = h5py.ExternalLink("missing.h5", "/x")
    yield (folder / "own.mat",)
    for name, signal in (("x", x), ("y", y)):
        signal.astype("<c8").tofile(folder / f"{name}.bin")
        (signal.view(float) * 2**13).round().astype(">i2").tofile(folder / f"{name}.sigmf-data")
        (folder / f"{name}.sigmf-meta").write_text(json.dumps({"global": {"core:datatype": "ci16_be"}}))
    yield folder / "x.bin", folder / "y.bin"
    with tarfile.open(folder / "y.sigmf", "w") as archive:
        for half in folder.glob("y.sigmf-*"):
            archive.add(half, f"y/{half.name}")
    yield folder / "x.sigmf-meta", folder / "y.sigmf"


def test_a_waveform_is_the_same_in_every_container(amplifier_capture, tmp_path):
    fits = [nrcal.fit_amplifier(*parts) for parts in containers(*amplifier_capture(delay=3.5, gain=2), tmp_path)]
    for fit in fits:
        assert (fit.gain_db, fit.nmse_db, fit.delay_samples) == pytest.approx(
            (fits[0].gain_db, fits[0].nmse_db, 3.5), abs=0.02
        )


def test_other_sample_types_are_not_taken_for_complex64(amplifier_capture):
    x, _ = amplifier_capture()
    for data in (x.tobytes(), (x.view(float) * 2**13).astype("<i2").tobytes()):
        with pytest.raises(ValueError, match="not raw complex64"):
            nrcal.fit_amplifier(Source("x.cf32", data), x)


def test_a_small_file_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr("nrcal.files.source.UNPACKED_LIMIT", 10**5)
    packed, book = io.BytesIO(), io.BytesIO()
    np.savez_compressed(packed, x=np.zeros(10**5))
    pd.DataFrame({"pin": np.zeros(10**4)}).to_excel(book)
    for name, data in (
        ("a.npz", packed.getvalue()),
        ("a.xlsx", book.getvalue()),
        ("a.mat", mat({"x": np.zeros(10**5)}, do_compression=True)),
    ):
        assert len(data) < 2 * 10**5
        with pytest.raises(ValueError, match="unpacks to over"):
            nrcal.fit_amplifier(Source(name, data))
