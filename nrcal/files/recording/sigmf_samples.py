"""The samples of a SigMF recording. The `sigmf` package decodes them, and is given bytes but never a path."""

import io
import math
import re
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ...arrays import Array, power
from ...errors import Ambiguous, listed, shown
from ..sheet import Field, Sheet
from ..source import Source, parsing
from .samples import check_samples, sheet_of_samples
from .sigmf_files import Recording, recordings_of

Section = dict[str, Any]

_START, _HEADER, _TRAILER = "core:sample_start", "core:header_bytes", "core:trailing_bytes"
_TYPE, _CHANNELS, _INDEX = "core:datatype", "core:num_channels", "core:global_index"
_TIME = "core:datetime"
# These say where and when a capture segment lies. Any other field may be a setting of the radio.
_PLACES = (_START, _HEADER, _INDEX, _TIME, "core:geolocation")
_STAMP = re.compile(r"(.{10}[T ]\d\d:\d\d:\d\d)(?:[.,](\d{1,30}))?(.*)")
_LEVEL = re.compile(r":.*(gain|atten|agc)", re.IGNORECASE)  # extensions whose names say that they scale the samples
_FEWEST_LOST = 32  # samples; a radio loses whole packets, which are longer
_PIECES, _CLEAR = 8, 6  # a step of the power counts from so many standard errors, judged by so many pieces a side
_MOST_NOTED = 5  # extensions whose values differ
_MOST_HEADERS = 200  # the package counts from the first header again for each one


def _number(source: Source, section: Section, key: str, least: int = 0, whole: bool = True) -> Any:
    """A field that is left out has its least value."""
    value = least if section.get(key) is None else section[key]
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not least <= number < math.inf or (whole and number % 1):
        raise source.error(f"{key} must be a {'whole ' * whole}number from {least}, not {shown(value)}.")
    return int(value if isinstance(value, int) else number) if whole else number


def _encoding(source: Source, facts: Section) -> Section:
    if _TYPE not in facts:
        raise source.error(f"its metadata lacks {_TYPE}.")
    kind = re.fullmatch(r"(c(?:f32|f64|[iu](?:8|16|32|64)))(_le|_be)?", str(facts[_TYPE]))
    if kind is None:
        raise source.error(f"its samples must be complex, such as cf32_le or ci16_le, not {shown(facts[_TYPE])}.")
    return {_TYPE: kind[1] + (kind[2] or "_le"), _CHANNELS: _number(source, facts, _CHANNELS, least=1)}


def _places(source: Source, facts: Section, segments: list[Section]) -> list[Section]:
    """Each segment's header and first sample, counted from the start of this dataset."""
    starts = [_number(source, one, _START) for one in segments]
    if starts != sorted(set(starts)):
        raise source.error(f"its capture segments must be in rising order of {_START}.")
    offset = _number(source, facts, "core:offset")
    offset = offset if offset <= starts[0] else 0  # some writers count from the dataset already
    return [
        {_START: start - offset, _HEADER: _number(source, one, _HEADER)}
        for start, one in zip(starts, segments, strict=True)
    ]


def _count_present(source: Source, recording: Recording, encoding: Section, places: list[Section]) -> int:
    """How many segments have samples. The specification ignores the others."""
    width = int(re.sub(r"\D", "", encoding[_TYPE])) // 4 * encoding[_CHANNELS]
    size = len(recording.dataset) - _number(source, recording.metadata["global"], _TRAILER)
    headers = accumulate(one[_HEADER] for one in places)
    return max(sum(one[_START] * width + before < size for one, before in zip(places, headers, strict=True)), 1)


def _differing(segments: list[Section]) -> list[str]:
    pairs = pairwise(segments)
    keys = (key for one, following in pairs for key in (*one, *following) if one.get(key) != following.get(key))
    return [key for key in dict.fromkeys(keys) if key not in _PLACES]


def _difference(segments: list[Section], key: str) -> str:
    values = [f"{number} has {_setting(key, one.get(key))}" for number, one in enumerate(segments, 1)]
    return f"its capture segments differ in {shown(key)}: {listed(values, 8)}."


def _chosen(source: Source, segments: list[Section], choice: str | None) -> range:
    """All the segments if they have the same core settings and gains, or else the one that the user picks."""
    numbers = [str(number) for number in range(1, len(segments) + 1)]
    if choice in numbers:
        return range(int(choice) - 1, int(choice))
    keys = [key for key in _differing(segments) if key.startswith("core:") or _LEVEL.search(key)]
    if choice is None and not keys:
        return range(len(segments))
    cause = f"it has capture segments 1 to {len(segments)}, not {shown(choice)}."
    if choice is None:
        cause = _difference(segments, "core:frequency" if "core:frequency" in keys else keys[0])
    raise _which_segment(source, segments, cause)


def _which_segment(source: Source, segments: list[Section], cause: str) -> Ambiguous:
    numbers = [str(number) for number in range(1, min(len(segments), 1000) + 1)]
    return Ambiguous(f"{source.name}: {cause}", "Pick one with --where sheet=N.", {"sheet": numbers})


def _power_steps(before: Array, after: Array) -> bool:
    """Whether any channel's power differs by more than its own swings explain."""
    if min(len(before), len(after)) < _PIECES:
        return False
    powers = [[power(piece).mean(axis=0) for piece in np.array_split(side, _PIECES)] for side in (before, after)]
    levels = np.log(np.array(powers, dtype=float) + 1e-300)
    error = np.sqrt(levels.var(axis=1, ddof=1).sum(axis=0) / _PIECES)
    # The floor keeps a steady tone's rounding errors from counting.
    return bool((np.ptp(levels.mean(axis=1), axis=0) > np.maximum(_CLEAR * error, 0.01)).any())


def _check_level(source: Source, segments: list[Section], samples: Array) -> None:
    """An unknown extension is ignored, unless the power steps where it changes."""
    starts = [_number(source, one, _START) for one in segments]
    pairs = zip(starts[1:], pairwise(segments), strict=True)
    changes = {start - starts[0]: keys[0] for start, pair in pairs if (keys := _differing(list(pair)))}
    edges = [0, *changes, len(samples)]
    for first, middle, end in zip(edges, edges[1:], edges[2:], strict=False):
        if _power_steps(samples[first:middle], samples[middle:end]):
            cause = f"{_difference(segments, changes[middle])} The power steps there, so they cannot be joined."
            raise _which_segment(source, segments, cause)


def _setting(key: str, value: Any) -> str:
    is_frequency = key == "core:frequency" and isinstance(value, int | float)
    return f"{value / 1e6:.12g} MHz" if is_frequency else shown(value)


def _sample_bytes(source: Source, recording: Recording, encoding: Section, places: list[Section], kept: range) -> bytes:
    """Those of the segments that are kept, without headers or a trailer."""
    from sigmf import SigMFFile, hashing

    facts, buffer = recording.metadata["global"], io.BytesIO(recording.dataset)
    if (checksum := facts.get("core:sha512")) and str(checksum).lower() != hashing.calculate_sha512(fileobj=buffer):
        raise source.error("its samples do not match its checksum, core:sha512. One of them is damaged or was changed.")
    # Segments with nothing between them are read as one.
    edges = [index for index, one in enumerate(places) if one[_HEADER] or index in (kept.start, kept.stop)]
    if len(edges) > _MOST_HEADERS:
        raise source.error(f"it has over {_MOST_HEADERS} headers among its samples, which is the limit.")
    trailer = _number(source, facts, _TRAILER)
    file = SigMFFile({"global": encoding | {_TRAILER: trailer}, "captures": [places[index] for index in edges]})
    file.data_size_bytes = len(recording.dataset)
    width = file.get_sample_size() * encoding[_CHANNELS]
    count, left = divmod(len(recording.dataset) - trailer - sum(one[_HEADER] for one in places), width)
    if count < places[-1][_START]:
        raise source.error("its dataset is shorter than its metadata says.")
    if left:
        raise source.error(f"it ends within a sample, so it is cut short, or {_TYPE} or {_CHANNELS} is wrong.")
    spans = [file.get_capture_byte_boundaries(number) for number, index in enumerate(edges) if index in kept]
    check_samples(source, sum(end - start for start, end in spans) // width, encoding[_CHANNELS])
    return b"".join(recording.dataset[start:end] for start, end in spans)


def _decoded(data: bytes, encoding: Section) -> Array:
    """Integers are scaled to a full scale of 1."""
    from sigmf import SigMFFile

    file = SigMFFile(global_info=encoding)
    file.set_data_file(data_buffer=io.BytesIO(data), skip_checksum=True)
    # `read_samples` needs the least memory, but always gives single precision.
    samples = file[:].astype(complex) if encoding[_TYPE].startswith("cf64") else file.read_samples()
    return samples.reshape(-1, encoding[_CHANNELS])


def _seconds(stamp: Any) -> tuple[Fraction, Fraction] | None:
    """A time and the step of its last digit. They are exact, as a sample may be far shorter than a microsecond."""
    if not (parts := _STAMP.fullmatch(str(stamp).upper())):
        return None
    try:
        whole = datetime.fromisoformat(parts[1] + parts[3])
    except ValueError:
        return None
    step = Fraction(1, 10 ** len(parts[2] or ""))
    return int(whole.replace(tzinfo=whole.tzinfo or UTC).timestamp()) + int(parts[2] or 0) * step, step


def _lost(source: Source, one: Section, following: Section, rate: float | None) -> tuple[int, str]:
    """The samples that are missing between two segments, and the field that tells.

    A segment's global index is its place in the radio's own count of samples, and by default its start.
    """
    pair = one, following
    start, end = (_number(source, each, _START) for each in pair)
    if any(each.get(_INDEX) is not None for each in pair):
        first, last = (_number(source, each, _START if each.get(_INDEX) is None else _INDEX) for each in pair)
        return last - first - (end - start), _INDEX
    earlier, later = (_seconds(each.get(_TIME)) for each in pair)
    if not (rate and earlier and later):
        return 0, _TIME
    lost = (later[0] - earlier[0]) * Fraction(rate) - (end - start)
    # Rounding explains less than one step of the times. Writers drop zeros at the end, so the finer step counts.
    return (round(lost) if abs(lost) >= min(earlier[1], later[1]) * Fraction(rate) else 0), _TIME


def _jitter(losses: list[tuple[int, str]], starts: list[int]) -> float:
    """How many samples the times may stray by. No loss makes a segment early, so the early ones show the jitter."""
    most = float(np.median(np.diff(starts))) / 4  # well under a lost segment
    early = [-lost for lost, key in losses if key == _TIME and -most < lost < 0]
    return min(max(_FEWEST_LOST, 3 * max(early, default=0)), most)


def _unbroken(source: Source, segments: list[Section], samples: Array, rate: float | None) -> tuple[Array, str]:
    """The longest stretch of the segments' samples in which none were lost, and a note unless that is sure of all."""
    starts = [_number(source, one, _START) for one in segments]
    losses = [_lost(source, *pair, rate) for pair in pairwise(segments)]
    jitter, stray = _jitter(losses, starts), max(abs(lost) for lost, _ in losses)
    losses = [(0 if key == _TIME and abs(lost) < jitter else lost, key) for lost, key in losses]
    jumps = {start - starts[0]: lost for start, (lost, _) in zip(starts[1:], losses, strict=True) if lost}
    if not jumps and stray:
        return samples, (
            f"{source.name}: {_TIME} strays from the count of samples by up to {stray:,}. That was taken for the "
            "clock's jitter, and the capture segments were joined."
        )
    if not (jumps or rate) and losses[0][1] == _TIME and _seconds(segments[1].get(_TIME)):
        return samples, (
            f"{source.name}: without core:sample_rate, {_TIME} cannot show lost samples. Its capture segments were "
            "joined, which is wrong if any were lost."
        )
    if not jumps:
        return samples, ""
    first, end = max(pairwise([0, *jumps, len(samples)]), key=lambda stretch: stretch[1] - stretch[0])
    what = f"that {sum(jumps.values()):,} samples were lost" if min(jumps.values()) > 0 else "a count that jumps back"
    key = next(key for lost, key in losses if lost)
    return samples[first:end], (
        f"{source.name}: {key} shows {what}. Joining its segments would shift them in time, so only the longest "
        f"unbroken stretch is used: samples {first + 1:,} to {end:,} of {len(samples):,}."
    )


def _sheet(source: Source, recording: Recording, segment: str | None) -> Sheet:
    facts, segments = recording.metadata["global"], recording.metadata.get("captures") or [{}]
    if not isinstance(segments, list) or not all(isinstance(one, dict) for one in segments):
        raise source.error("its 'captures' must be a list of capture segments.")
    encoding, places = _encoding(source, facts), _places(source, facts, segments)
    rate = _number(source, facts, "core:sample_rate", whole=False) or None
    notes = []
    if (present := _count_present(source, recording, encoding, places)) < len(segments):
        notes.append(
            f"{source.name}: its samples end before capture segment {present + 1} of {len(segments)}, so they may "
            "have been cut short. Segments without samples were ignored."
        )
        segments, places = segments[:present], places[:present]
    kept = _chosen(source, segments, segment)
    samples = _decoded(_sample_bytes(source, recording, encoding, places, kept), encoding)
    loss = ""
    if len(kept) > 1:
        _check_level(source, segments, samples)
        samples, loss = _unbroken(source, segments, samples, rate)
    if len(kept) < len(segments):
        notes.append(f"{source.name}: capture segment {kept.stop} of {len(segments)} was chosen.")
    elif extensions := _differing(segments):
        notes += [
            f"{source.name}: {_difference(segments, key)} That is an extension, which is ignored. If it changes the "
            "signal, pick one segment with --where sheet=N."
            for key in extensions[:_MOST_NOTED]
        ]
    elif len(segments) > 1 and not loss:
        notes.append(f"{source.name}: its {len(segments)} capture segments have the same settings, and were joined.")
    if loss:
        notes.append(loss)
    if kept.start == 0 and (skipped := places[0][_START]):
        notes.append(f"{source.name}: the first {skipped} samples are in no capture segment, and were left out.")
    return sheet_of_samples(source, samples, rate, tuple(notes))


def read_sigmf(source: Source, segment: str | None = None) -> Sheet:
    """Several recordings in an archive become variables with their names, which may tell their roles."""
    fields: list[Field] = []
    notes, rates = [], set()
    with parsing(source, "a SigMF recording"):
        for recording in recordings_of(source):
            if not recording.name:
                return _sheet(source, recording, segment)
            sheet = _sheet(source._replace(name=f"{source.name}, {shown(recording.name)}"), recording, segment)
            suffixes = [f" {one.name}" if len(sheet.fields) > 1 else "" for one in sheet.fields]
            fields += [replace(one, name=recording.name + end) for one, end in zip(sheet.fields, suffixes, strict=True)]
            check_samples(source, sum(one.values.size for one in fields), 1)
            notes += [*sheet.notes]
            rates |= {sheet.sample_rate} - {None}
    if len(rates) > 1:
        raise source.error("its recordings have different sample rates. Resample them to one rate first.")
    return Sheet(source, fields, sample_rate=next(iter(rates), None), notes=tuple(notes))
