"""MAT 7.3, laid out as MATLAB does it, against version 5 as SciPy writes it."""

import io
import struct
import zlib

import h5py
import numpy as np
import pytest
import scipy.io

import nrcal
from nrcal.files.array_file import read_npz
from nrcal.files.mat_file import read_mat
from nrcal.files.source import Source

PIN = np.arange(-30.0, 6)
POUT = 20 + PIN - 5 * np.log10(1 + 10 ** (PIN / 5))


def version_5(variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, do_compression=True)
    return Source("own.mat", stream.getvalue())


def hdf5(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file)
    return Source("own.mat", stream.getvalue())


def store(group, name, value):
    def references(values):
        hidden = group.file.require_group("#refs#")
        found = [store(hidden.create_group(str(len(hidden))), "v", one).ref for one in values.flat]
        return np.array(found, h5py.ref_dtype).reshape(values.shape).T

    if isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for key, one in value.items():
            store(item, key, one)
    elif isinstance(value, str):
        item, kind = group.create_dataset(name, data=np.uint16([[ord(letter)] for letter in value])), "char"
    elif value.dtype.names:
        item, kind = group.create_group(name), "struct"
        for key in value.dtype.names:
            item[key] = references(value[key])
    elif value.dtype == object:
        item, kind = group.create_dataset(name, data=references(value)), "cell"
    else:
        item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def version_73(variables):
    return hdf5(lambda file: [store(file, name, value) for name, value in variables.items()])


def cell(*items, rows=1):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array.reshape(rows, -1)


def runs(*outputs):
    return np.array([[(PIN, output) for output in outputs]], [("Pin", object), ("Pout", object)])


def nested(depth):
    return {"s": nested(depth - 1) if depth else PIN}


def variables_of(source):
    return {field.name: field.values.tolist() for field in read_mat(source).fields}


both_versions = pytest.mark.parametrize("saved", [version_5, version_73])
MATRIX, A, B, C, D = np.arange(6.0).reshape(2, 3), PIN, PIN + 1, PIN + 2, PIN + 3


@both_versions
@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"m": MATRIX, "title": "text"}, {"m": MATRIX}),
        ({"m": np.arange(24.0).reshape(2, 3, 4)}, {"m": np.arange(24.0).reshape(2, 3, 4)}),
        ({"c": cell(A)}, {"c": A}),
        ({"c": cell(A, B, C, D, rows=2)}, {"c(1)": A, "c(2)": C, "c(3)": B, "c(4)": D}),
        ({"s": {"c": cell(A, B)}}, {"s.c(1)": A, "s.c(2)": B}),
        ({"c": cell({"x": A}, cell(B))}, {"c(1).x": A, "c(2)": B}),
        (
            {"r": runs(B, cell(C, D))},
            {"r(1).Pin": A, "r(1).Pout": B, "r(2).Pin": A, "r(2).Pout(1)": C, "r(2).Pout(2)": D},
        ),
        (nested(11), {".".join("s" * 12): A}),
    ],
    ids=["matrix", "three axes", "1x1 cell", "2x2 cell", "cell in struct", "struct in cell", "struct array", "deep"],
)
def test_names_and_values_are_matlabs(saved, variables, expected):
    assert variables_of(saved(variables)) == {name: array.tolist() for name, array in expected.items()}


@both_versions
def test_one_run_of_a_struct_array_is_fitted(saved):
    source = saved({"runs": runs(POUT - 3, POUT)})
    fit = nrcal.fit_amplifier(source, columns={"pin_dbm": "runs(2).Pin", "pout_dbm": "runs(2).Pout"})
    assert fit.gain_db == pytest.approx(20, abs=0.02)


@both_versions
def test_no_variable_is_dropped_silently(saved, monkeypatch):
    source = saved({f"a{number}": np.ones(1) for number in range(2000)} | {"last": PIN})
    assert variables_of(source)["last"] == PIN.tolist()
    monkeypatch.setattr("nrcal.files.source.MOST_PARTS", 10)
    for crowded in (source, saved({"a": cell(*[PIN] * 6), "b": cell(*[PIN] * 6)})):
        with pytest.raises(ValueError, match="over 10 variables"):
            read_mat(crowded)


@pytest.mark.parametrize(
    "layout", [{"shape": (10**5, 10**6)}, {"shape": (1,), "maxshape": (None,), "chunks": (10**8,)}], ids=str
)
def test_a_huge_dataset_is_refused_before_it_is_read(layout):
    with pytest.raises(ValueError, match="unpacks to over"):
        read_mat(hdf5(lambda file: file.create_dataset("x", dtype="f8", **layout)))


def test_packed_chunks_are_read_unless_they_are_bombs():
    def packed(file):
        return file.create_dataset("x", data=PIN, chunks=(10,), compression="gzip", shuffle=True)

    assert variables_of(hdf5(packed)) == {"x": PIN.tolist()}
    with pytest.raises(ValueError, match="more than it declares"):
        read_mat(hdf5(lambda file: packed(file).id.write_direct_chunk((10,), zlib.compress(bytes(10**6)))))
    with pytest.raises(ValueError, match="100,000 chunks"):
        read_mat(hdf5(lambda file: file.create_dataset("x", (100_001,), "f8", chunks=(1,))))


def test_a_cell_that_claims_a_huge_shape_is_refused_before_it_is_read():
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"s": {"c": cell(*[PIN] * 7)}})
    claimed = stream.getvalue().replace(struct.pack("<4I", 5, 8, 1, 7), struct.pack("<4I", 5, 8, 1, 10**6))
    with pytest.raises(ValueError, match="over 20,000 variables"):
        read_mat(Source("own.mat", claimed))


def test_a_struct_that_holds_itself_is_refused():
    with pytest.raises(ValueError, match="nested over"):
        read_mat(hdf5(lambda file: file.create_group("s").update(s=file["s"])))


def test_a_mat_file_leads_to_no_other_file(tmp_path):
    PIN.tofile(tmp_path / "private.bin")
    with h5py.File(tmp_path / "private.h5", "w") as private:
        private["x"] = PIN

    def fill(file):
        file["own"], file["link"] = POUT, h5py.ExternalLink(tmp_path / "private.h5", "/x")
        outside = file.create_dataset("outside", PIN.shape, "f8", external=str(tmp_path / "private.bin"))
        file["cell"] = np.array([outside.ref], h5py.ref_dtype)
        layout = h5py.VirtualLayout(PIN.shape, "f8")
        layout[:] = h5py.VirtualSource(tmp_path / "private.h5", "x", PIN.shape)
        file.create_virtual_dataset("virtual", layout)

    assert list(variables_of(hdf5(fill))) == ["own"]


def test_small_integers_count_as_the_doubles_that_they_become(monkeypatch):
    monkeypatch.setattr("nrcal.files.source.UNPACKED_LIMIT", 10**5)
    arrays, stream = dict.fromkeys("ab", np.zeros(10**4, "i1")), io.BytesIO()
    np.savez(stream, **arrays)
    for read, source in ((read_npz, Source("own.npz", stream.getvalue())), (read_mat, version_5(arrays))):
        with pytest.raises(ValueError, match="unpacks to over"):
            read(source)
