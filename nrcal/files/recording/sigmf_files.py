"""Finds the metadata and the dataset of a SigMF recording, in a pair of files or in an archive.

The `sigmf` package could find them, but it unpacks without a limit and follows `core:dataset` to any path.
"""

import gzip
import io
import json
import lzma
import posixpath
import tarfile
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from ...errors import shown
from ..source import UNPACKED_LIMIT, Source, check_parts, check_unpacked, decode, open_source, parsing, unzipped

META, DATA = ".sigmf-meta", ".sigmf-data"
_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_MOST_RECORDINGS = 16
_METADATA_LIMIT = 10**7  # parsed JSON can take 25 times its size


class Recording(NamedTuple):
    metadata: dict[str, Any]
    dataset: bytes
    name: str = ""  # among several in an archive


def is_sigmf(source: Source) -> bool:
    return source.name.lower().endswith((META, DATA, *_ARCHIVES))


def _is_meta(name: str) -> bool:
    return name.lower().endswith(META)


def other_half(name: str) -> str | None:
    """The name of the second file of a SigMF pair."""
    stem, ending = name[: -len(META)], name[-len(META) :]
    other = {META: DATA, DATA: META}.get(ending.lower())
    return other and stem + (other.upper() if ending.isupper() else other)


def _metadata(source: Source, data: bytes) -> dict[str, Any]:
    if len(data) > _METADATA_LIMIT:
        raise source.error(f"its metadata has over {_METADATA_LIMIT // 10**6} MB, which is the limit.")
    try:
        document = json.loads(decode(Source(source.name, data)))
    except json.JSONDecodeError as problem:
        raise source.error(f"its metadata is not valid JSON at line {problem.lineno} ({problem.msg}).") from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise source.error("its metadata has no 'global' section.")
    if document["global"].get("core:metadata_only") is True:
        raise source.error("it holds only metadata, and no samples.")
    return document


def _dataset_name(source: Source, meta_name: str, metadata: dict[str, Any]) -> str:
    name = metadata["global"].get("core:dataset") or other_half(meta_name)
    # Windows paths know both separators, and drives.
    if "core:dataset" in metadata["global"] and (not isinstance(name, str) or PureWindowsPath(name).name != name):
        raise source.error(f"core:dataset must be a file's name with no folder, not {shown(name)}.")
    return str(name)


def with_neighbour(source: Source, path: Path) -> Source:
    """Adds the other file of a pair, from the same folder."""
    if (name := other_half(source.name)) is None:
        return source
    with parsing(source, "a SigMF recording"):
        if _is_meta(source.name):
            name = _dataset_name(source, source.name, _metadata(source, source.data))
        neighbour = path.with_name(name)
    return source._replace(companion=open_source(neighbour))


def _untarred(source: Source) -> dict[str, bytes]:
    data = source.data
    for mark, opened in ((b"\x1f\x8b", gzip.open), (b"\xfd7zXZ", lzma.open)):
        if source.data.startswith(mark):
            with opened(io.BytesIO(data)) as stream:
                data = stream.read(UNPACKED_LIMIT + 1)
    check_unpacked(source, len(data))
    files, size = {}, 0
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for count, member in enumerate(archive, 1):
            size += member.size  # a sparse member is larger than its part of the archive
            check_parts(source, count, "members")
            check_unpacked(source, size)
            if member.isfile() and (content := archive.extractfile(member)):
                files[member.name] = content.read()
    return files


def _member(source: Source, files: dict[str, bytes], meta: str) -> Recording:
    folder, meta_name = posixpath.split(meta)
    metadata = _metadata(source, files[meta])
    name = _dataset_name(source, meta_name, metadata)
    for candidate in (name, str(other_half(meta_name))):  # packing may have renamed the dataset
        if (dataset := files.get(posixpath.join(folder, candidate))) is not None:
            return Recording(metadata, dataset)
    raise source.error(f"the archive lacks its samples, {shown(name)}.")


def recordings_of(source: Source) -> Iterator[Recording]:
    """From the bytes at hand alone, and one at a time, as parsed metadata is large."""
    if (other := other_half(source.name)) is not None:
        yield _from_pair(source, other)
        return
    files = unzipped(source) if source.data.startswith(b"PK") else _untarred(source)
    # macOS packs each file's attributes as a twin whose name starts with "._".
    metas = [name for name in files if _is_meta(name) and not posixpath.basename(name).startswith("._")]
    if not 1 <= len(metas) <= _MOST_RECORDINGS:
        raise source.error(f"a SigMF archive must hold 1 to {_MOST_RECORDINGS} recordings, and this has {len(metas)}.")
    names = [posixpath.basename(meta) for meta in metas]
    for meta, name in zip(metas, names if len(set(names)) == len(names) else metas, strict=True):
        yield _member(source, files, meta)._replace(name=name[: -len(META)] if len(metas) > 1 else "")


def _from_pair(source: Source, other: str) -> Recording:
    if source.companion is not None:
        meta, dataset = (source, source.companion) if _is_meta(source.name) else (source.companion, source)
        return Recording(_metadata(source, meta.data), dataset.data)
    if _is_meta(source.name) and (name := _dataset_name(source, source.name, _metadata(source, source.data))) != other:
        raise source.error(f"it needs {shown(name)} with it. Rename that file to {other}, and choose both.")
    raise source.error(f"it needs {other} with it.")
