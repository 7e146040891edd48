"""The samples of a SigMF recording. The `sigmf` package decodes them, and is given bytes but never a path."""

import io
import math
import re
from itertools import pairwise
from typing import Any

from ...arrays import Array
from ...errors import Ambiguous, listed, shown
from ..sheet import Sheet
from ..source import Source, parsing
from .samples import check_samples, sheet_of_samples
from .sigmf_files import Recording, recording_of

Section = dict[str, Any]

_START, _HEADER, _TRAILER = "core:sample_start", "core:header_bytes", "core:trailing_bytes"
_TYPE, _CHANNELS, _INDEX = "core:datatype", "core:num_channels", "core:global_index"
# These say where and when a capture segment lies. Any other field may be a setting of the radio.
_PLACES = (_START, _HEADER, _INDEX, "core:datetime", "core:geolocation")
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


def _chosen(source: Source, segments: list[Section], choice: str | None) -> range:
    """All the segments if they have the same settings, or else the one that the user picks."""
    numbers = [str(number) for number in range(1, len(segments) + 1)]
    if choice in numbers:
        return range(int(choice) - 1, int(choice))
    keys = dict.fromkeys(
        key
        for one, following in pairwise(segments)
        for key in (*one, *following)
        if key not in _PLACES and one.get(key) != following.get(key)
    )
    if choice is None and not keys:
        return range(len(segments))
    cause = f"it has capture segments 1 to {len(segments)}, not {shown(choice)}."
    if choice is None:
        key = "core:frequency" if "core:frequency" in keys else next(iter(keys))
        values = [f"{number} has {_setting(key, one.get(key))}" for number, one in zip(numbers, segments, strict=True)]
        cause = f"its capture segments differ in {shown(key)}: {listed(values, 8)}."
    raise Ambiguous(f"{source.name}: {cause}", "Pick one with --where sheet=N.", {"sheet": numbers[:1000]})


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


def _unbroken(source: Source, segments: list[Section], samples: Array) -> tuple[Array, str]:
    """The longest stretch of the segments' samples in which none were lost, and a note unless that is all of them.

    A segment's global index is its place in the radio's own count of samples, and by default its start.
    """
    starts = [_number(source, one, _START) for one in segments]
    leads = [
        0 if one.get(_INDEX) is None else _number(source, one, _INDEX) - start
        for start, one in zip(starts, segments, strict=True)
    ]
    jumps = {start - starts[0]: b - a for start, (a, b) in zip(starts[1:], pairwise(leads), strict=True) if a != b}
    if not jumps:
        return samples, ""
    first, end = max(pairwise([0, *jumps, len(samples)]), key=lambda stretch: stretch[1] - stretch[0])
    what = f"that {sum(jumps.values()):,} samples were lost" if min(jumps.values()) > 0 else "a count that jumps back"
    return samples[first:end], (
        f"{source.name}: {_INDEX} shows {what}. Joining its segments would shift them in time, so only the longest "
        f"unbroken stretch is used: samples {first + 1:,} to {end:,} of {len(samples):,}."
    )


def read_sigmf(source: Source, segment: str | None = None) -> Sheet:
    with parsing(source, "a SigMF recording"):
        recording = recording_of(source)
        facts, segments = recording.metadata["global"], recording.metadata.get("captures") or [{}]
        if not isinstance(segments, list) or not all(isinstance(one, dict) for one in segments):
            raise source.error("its 'captures' must be a list of capture segments.")
        encoding, places = _encoding(source, facts), _places(source, facts, segments)
        rate = _number(source, facts, "core:sample_rate", whole=False) or None
        kept = _chosen(source, segments, segment)
        samples = _decoded(_sample_bytes(source, recording, encoding, places, kept), encoding)
        samples, loss = _unbroken(source, segments, samples) if len(kept) > 1 else (samples, "")
    notes = []
    if len(kept) < len(segments):
        notes.append(f"{source.name}: capture segment {kept.stop} of {len(segments)} was chosen.")
    elif loss:
        notes.append(loss)
    elif len(segments) > 1:
        notes.append(f"{source.name}: its {len(segments)} capture segments have the same settings, and were joined.")
    if kept.start == 0 and (skipped := places[0][_START]):
        notes.append(f"{source.name}: the first {skipped} samples are in no capture segment, and were left out.")
    return sheet_of_samples(source, samples, rate, tuple(notes))
