"""Opening archives in fsspec's file systems, and remembering where their blocks lie."""

import inspect
import io
from collections.abc import Mapping
from threading import Lock
from typing import Any, NamedTuple

from fsspec.implementations.cached import CachingFileSystem
from fsspec.spec import AbstractBufferedFile

from ._ranged import Outline, RangedFile

# They go to a worker with each of its tasks. This is enough for some 5,000 frames.
_MOST_READS_KEPT = 16_000
# The names, in lower case, under which file systems tell one version of a file from another.
_VERSION_KEYS = frozenset(
    ["size", "etag", "generation", "versionid", "content-md5", "digest"]
    + ["mtime", "updated", "lastmodified", "last-modified", "last_modified"]
)


class _Known(NamedTuple):
    version: dict[str, str]
    outline: Outline


def _version(info: Mapping[str, Any]) -> dict[str, str]:
    return {key.lower(): str(value) for key, value in info.items() if key.lower() in _VERSION_KEYS}


def _is_cached(fs: Any) -> bool:
    return fs is not None and (
        isinstance(fs, CachingFileSystem) or _is_cached(getattr(fs, "fs", None))
    )


class Archives:
    """Opens the archives of one file system for reading.

    Finding the blocks of a remote archive takes requests for every frame, so the outlines of the
    latest are kept for as long as the archives do not change.
    """

    def __init__(self, fs: Any) -> None:
        self._fs = fs
        self._lock = Lock()
        self._known: dict[str, _Known] = {}

    def open(self, path: str, info: Mapping[str, Any] | None = None) -> Any:
        """Return a binary file. info spares a request, if the caller has just had it."""
        # A cache reads ahead in its own way, and may have to do without the source.
        if _is_cached(self._fs):
            return self._fs.open(path, "rb")
        path, keywords = self._fs._strip_protocol(path), {}
        # Those that take a size would otherwise ask for it themselves.
        if "size" in inspect.signature(self._fs._open).parameters:
            info = info or self._fs.info(path)
            keywords = {"size": info["size"]} if info.get("partial", True) else {}
        file = self._fs.open(path, "rb", cache_type="none", **keywords)
        if isinstance(file, io.BytesIO):
            # The file system in memory gives all its readers one position.
            with file:
                return io.BytesIO(file.getvalue())
        if not isinstance(file, AbstractBufferedFile) or file.size is None:
            return file
        version, known = _version(info or file.details), self._known.get(path)
        return RangedFile(
            file,
            known.outline if known and known.version == version else None,
            lambda outline: self.remember({path: _Known(version, outline)}),
        )

    def known(self) -> dict[str, _Known]:
        with self._lock:
            return dict(self._known)

    def remember(self, known: Mapping[str, _Known]) -> None:
        with self._lock:
            self._known = {path: old for path, old in self._known.items() if path not in known}
            self._known.update(known)
            reads = sum(len(each.outline) for each in self._known.values())
            while reads > _MOST_READS_KEPT and len(self._known) > 1:
                reads -= len(self._known.pop(next(iter(self._known))).outline)

    def forget(self) -> None:
        with self._lock:
            self._known = {}
