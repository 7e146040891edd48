"""SigMF and WAV recordings, against samples that are packed here by hand."""

import gzip
import hashlib
import io
import json
import lzma
import tarfile
import tracemalloc
import wave
import zipfile

import numpy as np
import pytest
from scipy.io import wavfile

import nrcal
from nrcal.errors import Ambiguous
from nrcal.files.load import load
from nrcal.files.source import Source

PARTS = np.arange(-12, 12) / 16  # exact in every sample type
SAMPLES = PARTS.view(complex)
CI16 = (PARTS * 2**15).astype("<i2").tobytes()


def meta(captures=(), **facts):
    def core(section):
        return {key if ":" in key else f"core:{key}": value for key, value in section.items()}

    return json.dumps({"global": core({"datatype": "ci16_le"} | facts), "captures": list(map(core, captures))}).encode()


def pair(data=CI16, captures=(), **facts):
    return Source("r.sigmf-meta", meta(captures, **facts), Source("r.sigmf-data", data))


def read(source, segment=None):
    return load(source, lambda _: None, segment)


def channels(source, segment=None):
    return [field.values.tolist() for field in read(source, segment).fields]


def tarred(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


PACKERS = {
    "r.sigmf": tarred,
    "r.sigmf.gz": lambda files: gzip.compress(tarred(files)),
    "r.sigmf.xz": lambda files: lzma.compress(tarred(files), preset=0),
    "r.sigmf.zip": zipped,
}


@pytest.mark.parametrize(
    ("names", "where", "gain_db"),
    [
        (["two_channels.sigmf.gz"], {}, 6.02),
        (["iq_in.wav", "iq_out.wav"], {}, 6.02),
        (["two_carriers.sigmf-meta"], {"sheet": 1}, 6.02),
        (["two_carriers.sigmf-data"], {"sheet": 2}, 4.08),
    ],
)
def test_a_recording_gives_its_planted_gain(data, names, where, gain_db):
    fit = nrcal.fit_amplifier(*(data / "measurements" / name for name in names), where=where)
    assert fit.gain_db == pytest.approx(gain_db, abs=0.01)
    assert fit.nmse_db < -70


def test_two_carriers_are_not_blended(data):
    with pytest.raises(Ambiguous, match="1 has 2400 MHz, 2 has 3500 MHz") as caught:
        nrcal.fit_amplifier(data / "measurements" / "two_carriers.sigmf-meta")
    assert caught.value.choices == {"sheet": ["1", "2"]}


def test_segments_with_other_core_settings_need_a_choice():
    source = pair(captures=[{"sample_start": 0, "frequency": 1e7}, {"sample_start": 5, "frequency": 2e7}])
    with pytest.raises(Ambiguous, match="'core:frequency': 1 has 10 MHz, 2 has 20 MHz"):
        read(source)
    with pytest.raises(Ambiguous, match="1 to 2, not '3'"):
        read(source, "3")
    assert channels(source, "1") == [SAMPLES[:5].tolist()]
    assert channels(source, "2") == [SAMPLES[5:].tolist()]
    assert "segment 2 of 2" in read(source, "2").notes[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("time_gap", "core:datetime shows that 100 samples were lost"),
        ("beyond", "end before capture segment 2 of 2"),
        ("extension", "'lab:temperature': 1 has 30.1, 2 has 30.2"),
    ],
)
def test_what_the_specification_allows_is_read_with_a_note(data, name, words):
    fit = nrcal.fit_amplifier(*(data / "measurements" / f"{one}.sigmf-meta" for one in ("in", name)))
    assert (fit.gain_db, fit.p1db_input) == pytest.approx((20, -23.1), abs=0.02)
    assert words in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("rate", "times", "kept"),
    [
        (1e6, ("00.000000", "00.000004"), 12),
        (1e6, ("00", "00.000005"), 8),
        (1e9, ("00.000000001", "00.000000006"), 8),
        (1e9, ("00.000000999", "00.000001003"), 12),
        (3e6, ("00.000000", "00.000002"), 12),  # rounded up from 1.33
        (1e6, ("00.000", "00.000"), 12),
    ],
)
def test_times_show_a_gap_only_beyond_their_rounding(rate, times, kept):
    captures = [{"sample_start": 4 * n, "datetime": f"2026-01-01T00:00:{time}Z"} for n, time in enumerate(times)]
    assert channels(pair(captures=captures, sample_rate=rate)) == [SAMPLES[-kept:].tolist()]


@pytest.fixture
def signals(data):
    return [np.fromfile(data / "measurements" / f"{name}.sigmf-data", "<c8") for name in ("in", "beyond")]


@pytest.mark.parametrize(("strays", "rate"), [((0, 9, 12, 20), 1e6), ((0, 30, -25, 40), 1e6), ((0, 0, 0, 0), None)])
@pytest.mark.parametrize("lost", [0, 200])
def test_times_that_jitter_show_no_gap_but_hide_no_lost_block(signals, strays, rate, lost):
    times = [1000 * n + stray + lost * (n == 3) for n, stray in enumerate(strays)]
    captures = [{"sample_start": 1000 * n, "datetime": f"2026-01-01T00:00:00.{t:06}Z"} for n, t in enumerate(times)]
    sheet = read(pair(signals[1].tobytes(), captures, datatype="cf32_le", sample_rate=rate))
    assert sheet.fields[0].values.size == (3000 if lost and rate else 4000)
    assert ("cannot show lost" if not rate else "were lost" if lost else "jitter") in sheet.notes[0]


@pytest.mark.parametrize(("key", "step_db"), [("uhd:gain", 6), ("uhd:gain", 0.5), ("lab:range", 6), ("lab:range", -6)])
@pytest.mark.parametrize("start", [2000, 3000])
def test_segments_with_a_step_of_the_gain_are_not_joined(signals, key, step_db, start):
    sent, received = signals
    received[start:] *= 10 ** (step_db / 20)
    captures = [{"sample_start": 0, key: 0}, {"sample_start": start, key: step_db}]
    source = pair(received.tobytes(), captures, datatype="cf32_le")
    with pytest.raises(Ambiguous, match=f"'{key}': 1 has 0, 2 has {step_db}"):
        nrcal.fit_amplifier(sent, source)
    fit = nrcal.fit_amplifier(sent, source, where={"output:sheet": 2})
    assert fit.gain_db == pytest.approx(20 + step_db, abs=0.02)


@pytest.mark.parametrize("block", [100, 250, 1000])
def test_an_extension_that_leaves_the_power_alone_is_ignored(signals, block):
    captures = [{"sample_start": start, "lab:counter": start} for start in range(0, 4000, block)]
    assert channels(pair(signals[1].tobytes(), captures, datatype="cf32_le")) == [signals[1].tolist()]


def test_an_archive_may_hold_the_input_and_the_output(data):
    def archive(*names, rates=(1, 1)):
        files = {}
        for name, stored, rate in zip(names, ("beyond", "in"), rates, strict=True):
            files[f"both/{name}.sigmf-meta"] = meta(datatype="cf32_le", sample_rate=rate)
            files[f"both/{name}.sigmf-data"] = (data / "measurements" / f"{stored}.sigmf-data").read_bytes()
        return Source("both.sigmf", tarred(files))

    fit = nrcal.fit_amplifier(archive("out", "in"))
    assert (fit.gain_db, fit.p1db_input) == pytest.approx((20, -23.1), abs=0.02)
    with pytest.raises(Ambiguous, match=r"'a' .*'b'"):
        nrcal.fit_amplifier(archive("a", "b"))
    assert nrcal.fit_amplifier(archive("a", "b"), columns={"input": "b", "output": "a"}).gain_db == fit.gain_db
    with pytest.raises(ValueError, match="different sample rates"):
        nrcal.fit_amplifier(archive("out", "in", rates=(1, 2)))


def test_segments_that_differ_only_in_time_are_joined():
    source = pair(captures=[{"sample_start": n, "frequency": 1e9, "datetime": str(n)} for n in (0, 3, 7)])
    assert channels(source) == [SAMPLES.tolist()]
    assert "joined" in read(source).notes[0]
    assert read(pair(captures=[{"sample_start": 0}])).notes == ()


@pytest.mark.parametrize(
    ("indices", "kept", "words"),
    [
        ((1000, 1003, 1007), slice(12), "were joined"),
        ((None, 3, None), slice(12), "were joined"),
        ((0, 53, 57), slice(3, 12), "50 samples were lost"),
        ((None, None, 9), slice(7), "2 samples were lost"),
        ((0, 4, 10), slice(7, 12), "3 samples were lost"),
        ((0, 3, 0), slice(7), "jumps back"),
    ],
)
def test_segments_are_not_joined_across_lost_samples(indices, kept, words):
    captures = [{"sample_start": n, "global_index": index} for n, index in zip((0, 3, 7), indices, strict=True)]
    source = pair(captures=captures)
    assert channels(source) == [SAMPLES[kept].tolist()]
    assert words in read(source).notes[0]
    assert channels(source, "2") == [SAMPLES[3:7].tolist()]


@pytest.mark.parametrize(("at", "lost"), [(10_000, 300), (4000, 5)])
def test_lost_samples_do_not_move_the_gain(at, lost):
    sent = np.convolve(np.random.default_rng(0).normal(size=(20_000, 2)) @ [0.1, 0.1j], np.hanning(7), "same")
    received = np.delete(3 * sent / (1 + abs(sent / 0.5) ** 4) ** 0.25, slice(at, at + lost))
    captures = [{"sample_start": 0, "global_index": 0}, {"sample_start": at, "global_index": at + lost}]
    fit = nrcal.fit_amplifier(sent, pair(received.astype("<c8").tobytes(), captures, datatype="cf32_le"))
    assert (fit.gain_db, fit.p1db_input) == pytest.approx((9.54, -7.18), abs=0.03)
    assert f"{lost} samples were lost" in " ".join(fit.notes)


def test_segments_count_from_the_recordings_offset():
    assert channels(pair(captures=[{"sample_start": 100}, {"sample_start": 104}], offset=100), "2") == [
        SAMPLES[4:].tolist()
    ]
    late = read(pair(captures=[{"sample_start": 2}]))
    assert late.fields[0].values.tolist() == SAMPLES[2:].tolist()
    assert "first 2 samples" in late.notes[0]


@pytest.mark.parametrize(
    ("datatype", "stored"),
    [
        ("ci8", (PARTS * 128).astype("i1")),
        ("cu8", (PARTS * 128 + 128).astype("u1")),
        ("ci16_be", (PARTS * 32768).astype(">i2")),
        ("ci16", (PARTS * 32768).astype("<i2")),
        ("cu16_le", (PARTS * 32768 + 32768).astype("<u2")),
        ("ci32_le", (PARTS * 2**31).astype("<i4")),
        ("cf32_le", PARTS.astype("<f4")),
        ("cf32_be", PARTS.astype(">f4")),
    ],
)
@pytest.mark.parametrize("count", [1, 2, 3])
def test_samples_are_scaled_and_dealt_to_their_channels(datatype, stored, count):
    source = pair(stored.tobytes(), datatype=datatype, num_channels=count, sample_rate=2e6)
    assert channels(source) == [SAMPLES[first::count].tolist() for first in range(count)]
    assert read(source).sample_rate == 2e6
    assert read(source).fields[0].values.dtype == np.complex64


def test_double_precision_is_kept_only_where_the_file_has_it():
    fine = SAMPLES + 1e-12
    assert channels(pair(fine.astype(">c16").tobytes(), datatype="cf64_be")) == [fine.tolist()]
    assert read(Source("r.cf32", SAMPLES.astype("<c8").tobytes())).fields[0].values.dtype == np.complex64


def test_headers_and_a_trailer_are_not_taken_for_samples():
    captures = [{"sample_start": 0, "header_bytes": 3}, {"sample_start": 2}, {"sample_start": 4, "header_bytes": 8}]
    source = pair(b"abc" + CI16[:32] + b"12345678" + CI16[32:] + b"tail!", captures, trailing_bytes=5, num_channels=2)
    assert channels(source) == [SAMPLES[::2].tolist(), SAMPLES[1::2].tolist()]
    for number, expected in (("1", SAMPLES[:4:2]), ("2", SAMPLES[4:8:2]), ("3", SAMPLES[8::2])):
        assert channels(source, number)[0] == expected.tolist()


def test_the_checksum_is_checked():
    checksum = hashlib.sha512(CI16).hexdigest().upper()
    assert channels(pair(sha512=checksum)) == [SAMPLES.tolist()]
    with pytest.raises(ValueError, match="checksum"):
        read(pair(CI16[::-1], sha512=checksum))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (pair(datatype="ri16_le"), "must be complex"),
        (pair(num_channels=0), "num_channels must be a whole number from 1"),
        (pair(num_channels=1.5), "num_channels must be a whole number"),
        (pair(bytes(400), num_channels=100), "100 channels"),
        (pair(sample_rate=float("nan")), "sample_rate must be a number"),
        (pair(CI16[:-1]), "ends within a sample"),
        (pair(metadata_only=True), "only metadata"),
        (pair(trailing_bytes=48), "no samples"),
        (pair(captures=[{"sample_start": 0, "header_bytes": 52}]), "shorter than its metadata"),
        (pair(captures=[{"sample_start": 0, "header_bytes": -4}]), "header_bytes must be"),
        (pair(captures=[{"sample_start": 13}]), "shorter than its metadata"),
        (pair(captures=[{"sample_start": 4}, {"sample_start": 0}]), "rising order"),
        (pair(bytes(2000), captures=[{"sample_start": n, "header_bytes": 4} for n in range(201)]), "over 200 headers"),
        (pair()._replace(data=b'{\n"global": {,}}'), "JSON at line 2"),
        (pair()._replace(data=b"[]"), "no 'global'"),
        (pair()._replace(companion=None), "needs r.sigmf-data"),
        (Source("r.sigmf", tarred({"a.txt": b"a"})), "this has 0"),
        (Source("r.sigmf", tarred({"a.sigmf-meta": meta(), "b.sigmf-data": CI16})), "lacks its samples"),
        (Source("r.sigmf.gz", gzip.compress(tarred({"a": CI16}))[:-20]), "damaged"),
        (Source("r.sigmf.zip", zipped({"a": CI16}, zipfile.ZIP_BZIP2)), "unusual method"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_recording_is_refused_with_its_cause(source, words):
    with pytest.raises(ValueError, match=words):
        read(source)


@pytest.mark.parametrize("name", PACKERS)
@pytest.mark.parametrize("dataset", [None, "capture.bin"])
def test_an_archive_packed_on_macos(name, dataset):
    files = {"r.sigmf-meta": meta(dataset=dataset) if dataset else meta(), dataset or "r.sigmf-data": CI16}
    twins = {f"{folder}/._{file}": b"\0\5\26\7" for file in files for folder in ("r", "__MACOSX/r")}
    packed = PACKERS[name](twins | {f"r/{file}": data for file, data in files.items()})
    assert channels(Source(name, packed)) == [SAMPLES.tolist()]


def test_a_path_may_name_a_dataset_beside_it(tmp_path):
    (tmp_path / "capture.bin").write_bytes(CI16)
    (tmp_path / "r.sigmf-meta").write_bytes(meta(dataset="capture.bin"))
    assert channels(tmp_path / "r.sigmf-meta") == [SAMPLES.tolist()]
    (tmp_path / "inner").mkdir()
    for elsewhere in ("../capture.bin", "..\\capture.bin", str(tmp_path / "capture.bin")):
        (tmp_path / "inner/r.sigmf-meta").write_bytes(meta(dataset=elsewhere))
        with pytest.raises(ValueError, match="no folder"):
            read(tmp_path / "inner/r.sigmf-meta")


def test_an_upload_reads_nothing_from_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("private.bin", "r.sigmf-data"):
        (tmp_path / name).write_bytes(CI16[::-1])
    for dataset in ("private.bin", "r.sigmf-data", str(tmp_path / "private.bin")):
        assert channels(pair(dataset=dataset)) == [SAMPLES.tolist()]
        with pytest.raises(ValueError, match=r"it needs|no folder"):
            read(Source(str(tmp_path / "r.sigmf-meta"), meta(dataset=dataset)))
        with pytest.raises(ValueError, match=r"lacks its samples|no folder"):
            read(Source("r.sigmf", tarred({"r.sigmf-meta": meta(dataset=dataset)})))
    (tmp_path / "l.sigmf-meta").write_bytes(meta())
    link = tarfile.TarInfo("l.sigmf-data")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "private.bin")
    with tarfile.open("l.sigmf", "w") as archive:
        archive.add("l.sigmf-meta")
        archive.addfile(link)
    with pytest.raises(ValueError, match="lacks its samples"):
        read(Source("l.sigmf", (tmp_path / "l.sigmf").read_bytes()))


@pytest.mark.parametrize("name", list(PACKERS)[1:])
def test_a_bomb_is_refused_before_it_is_unpacked(name, monkeypatch):
    for module in ("source", "recording.sigmf_files"):
        monkeypatch.setattr(f"nrcal.files.{module}.UNPACKED_LIMIT", 10**5)
    bomb = Source(name, PACKERS[name]({"r.sigmf-meta": meta(), "r.sigmf-data": bytes(10**7)}))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="unpacks to over"):
            read(bomb)
        assert tracemalloc.get_traced_memory()[1] < 3 * 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("limit", "source", "words"),
    [
        ("recording.samples.MOST_SAMPLES", pair(num_channels=2), "12 samples, and the limit"),
        ("recording.sigmf_files._METADATA_LIMIT", pair(), "metadata has over"),
        ("source.MOST_PARTS", Source("r.sigmf", tarred(dict.fromkeys("abcdefghijkl", b""))), "11 members"),
        ("source.MOST_PARTS", Source("r.npz", zipped(dict.fromkeys("abcdefghijkl", b""))), "11 members"),
        ("source.MOST_PARTS", Source("r.wav", b"RIFF\xff\0\0\0WAVE" + b"JUNK\0\0\0\0" * 20), "11 chunks"),
    ],
    ids=["samples", "metadata", "tar", "zip", "wav"],
)
def test_the_other_limits_hold(monkeypatch, limit, source, words):
    monkeypatch.setattr(f"nrcal.files.{limit}", 11)
    with pytest.raises(ValueError, match=words):
        read(source)


def pcm(width, count=2):
    stream = io.BytesIO()
    with wave.open(stream, "wb") as file:
        file.setparams((count, width, 48000, 0, "NONE", ""))
        numbers = (PARTS + (width == 1)) * 2 ** (8 * width - 1)
        file.writeframes(b"".join(int(one).to_bytes(width, "little", signed=width > 1) for one in numbers))
    return Source("r.wav", stream.getvalue())


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_a_wav_of_integers_is_scaled(width):
    assert channels(pcm(width)) == [SAMPLES.tolist()]
    assert channels(pcm(width, 4)) == [SAMPLES[::2].tolist(), SAMPLES[1::2].tolist()]
    assert (read(pcm(width)).sample_rate, read(pcm(width)).notes) == (48000, ())


def test_a_wav_of_floats_is_known_without_its_name():
    stream = io.BytesIO()
    wavfile.write(stream, 8000, 3 * PARTS.reshape(-1, 2).astype("f4"))
    assert channels(Source("r.iq", stream.getvalue())) == [(3 * SAMPLES).tolist()]
    assert read(pcm(2)).fields[0].values.dtype == np.complex64


def test_a_wav_that_is_mono_or_cut_short_says_so():
    with pytest.raises(ValueError, match="channels is 1"):
        read(pcm(2, 1))
    with pytest.raises(ValueError, match="not an uncompressed WAV"):
        read(Source("r.wav", b"1,2\n"))
    assert "cut short" in read(Source("r.wav", pcm(2).data[:-8])).notes[0]
