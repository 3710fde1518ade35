"""Opening an archive for reading, in any of fsspec's file systems."""

import io
from collections.abc import Mapping
from typing import Any

from fsspec.implementations.cached import CachingFileSystem
from fsspec.implementations.local import LocalFileSystem
from fsspec.implementations.memory import MemoryFile, MemoryFileSystem
from fsspec.spec import AbstractBufferedFile

from ._outlines import OutlineMemory, Outlines
from ._ranged import RangedFile


def open_archive(
    fs: Any, path: str, outlines: Outlines, info: Mapping[str, Any] | None = None
) -> Any:
    """Return a binary file. info may spare a request, if the caller has just had it."""
    # blockcache:: keeps nothing of these, and fails on their files.
    is_block_cache = type(fs) is CachingFileSystem and not fs.compression
    if is_block_cache and isinstance(fs.fs, LocalFileSystem | MemoryFileSystem):
        fs = fs.fs
    # A cache reads ahead in its own way.
    if _is_cached(fs):
        return fs.open(path, "rb")
    path, keywords, details = fs._strip_protocol(path), {}, None
    # An open HTTP file has forgotten its ETag, but asks for nothing if it is told its size.
    if "http" in fs.protocol:
        details = info or fs.info(path)
        keywords = {"size": details["size"]} if details.get("partial", True) else {}
    # Reading ahead would fetch the blocks of other workers.
    file = fs.open(path, "rb", cache_type="none", **keywords)
    if isinstance(file, MemoryFile):
        # The file system in memory gives all its readers one position.
        return io.BytesIO(file.getvalue())
    if not isinstance(file, AbstractBufferedFile) or file.size is None:
        return file
    return RangedFile(file, OutlineMemory(outlines, path, details or file.details))


def _is_cached(fs: Any) -> bool:
    return fs is not None and (
        isinstance(fs, CachingFileSystem) or _is_cached(getattr(fs, "fs", None))
    )
