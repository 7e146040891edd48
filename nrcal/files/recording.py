"""Baseband recordings: raw complex64, as GNU Radio writes it, and SigMF."""

import io
import json
import re
import tarfile
from dataclasses import replace

import numpy as np

from ..errors import shown
from .sheet import Sheet, sheet_of_array
from .source import Source, check_unpacked, decode, parsing

RAW = (".cf32", ".fc32", ".cfile", ".c64", ".complex64", ".complex")
PERHAPS_RAW = (".bin", ".dat", ".raw", ".iq")
META, DATA = ".sigmf-meta", ".sigmf-data"


def other_half(name: str) -> str | None:
    """The name of the second file of a SigMF pair."""
    stem = name[: -len(META)]
    return {META: stem + DATA, DATA: stem + META}.get(name[-len(META) :])


def read_raw(source: Source) -> Sheet:
    if not len(source.data) % 8:
        parts = np.frombuffer(source.data, "<f4")
        with np.errstate(invalid="ignore"):
            sizes = np.abs(parts[parts != 0])
            # Integers or doubles, read as floats, have exponents all over the range.
            is_plausible = (
                sizes.size and sizes.max() < 1e12 and np.quantile(sizes, 0.05) > max(1e-12 * sizes.max(), 1e-30)
            )
        if is_plausible:
            return sheet_of_array(source, parts.view("<c8"))
    raise source.error("it is not raw complex64 (32-bit floats, I then Q). For another sample type, use SigMF or NPY.")


def _from_archive(source: Source) -> list[Source]:
    with tarfile.open(fileobj=io.BytesIO(source.data), mode="r:") as archive:
        members = [member for member in archive if member.isfile() and other_half(member.name)]
        check_unpacked(source, sum(member.size for member in members))
        if len(members) != 2:
            raise source.error("a SigMF archive must hold exactly one recording.")
        return [Source(member.name, stream.read()) for member in members if (stream := archive.extractfile(member))]


def read_sigmf(source: Source) -> Sheet:
    with parsing(source, "a SigMF recording"):
        if other_half(source.name) and source.companion is None:
            raise source.error(f"it needs {other_half(source.name)} with it.")
        pair = [source, source.companion] if source.companion else _from_archive(source)
        data, meta = sorted(pair, key=lambda one: one.name.endswith(META))
        document = json.loads(decode(meta))
        facts = document["global"]
        kind = re.fullmatch(r"c([fiu])(8|16|32|64)(_le|_be)?", facts["core:datatype"])
        if kind is None:
            raise source.error(f"its samples must be complex, not {shown(facts['core:datatype'])}.")
        if facts.get("core:trailing_bytes") or any(
            one.get("core:header_bytes") for one in document.get("captures", ())
        ):
            raise source.error("it has header or trailing bytes among its samples, which are not supported.")
        bits = int(kind[2])
        check_unpacked(source, len(data.data) * 64 // bits)
        parts = np.frombuffer(data.data, f"{'>' if kind[3] == '_be' else '<'}{kind[1]}{bits // 8}").astype(float)
        if kind[1] != "f":  # to a full scale of 1
            parts = parts / 2 ** (bits - 1) - (kind[1] == "u")
        samples = parts.view(complex).reshape(-1, int(facts.get("core:num_channels", 1)))
        return replace(sheet_of_array(source, samples), sample_rate=float(facts.get("core:sample_rate", 0)) or None)
