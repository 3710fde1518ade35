"""Where the blocks of remote archives lie, since finding them takes requests for every frame."""

import zlib
from collections.abc import Mapping
from threading import Lock
from typing import Any, TypeAlias

from ._ranged import Outline, RangedFile

# By the archive's path, its version and its outline.
Known: TypeAlias = dict[str, tuple[dict[str, str], Outline]]

# They go to a worker with each of its tasks. This is enough for some 5,000 frames.
_MOST_READS_KEPT = 16_000
# The names, in lower case, under which file systems tell one version of a file from another.
_TAGS = {"etag", "generation", "versionid", "content-md5", "digest"}
_HINTS = {"size", "mtime", "updated", "lastmodified", "last-modified", "last_modified"}
# This holds the checksum of the last frame, or the last of its coded bytes.
_TAIL_SIZE = 4 << 10


class Outlines:
    """Those of the archives that were opened last."""

    def __init__(self) -> None:
        self._lock = Lock()
        # It is replaced, never changed, so reading it needs no lock.
        self.known: Known = {}

    def add(self, new: Known) -> None:
        with self._lock:
            known = {path: old for path, old in self.known.items() if path not in new} | new
            reads = sum(len(outline) for _, outline in known.values())
            while reads > _MOST_READS_KEPT and len(known) > 1:
                reads -= len(known.pop(next(iter(known)))[1])
            self.known = known

    def clear(self) -> None:
        with self._lock:
            self.known = {}


class OutlineMemory:
    """Recalls one archive's outline, if the archive has not changed."""

    def __init__(self, outlines: Outlines, path: str, info: Mapping[str, Any]) -> None:
        self._outlines, self._path = outlines, path
        named = {key.lower(): str(value) for key, value in info.items() if value is not None}
        self._version = {key: named[key] for key in named.keys() & (_TAGS | _HINTS)}

    def recall(self, file: RangedFile) -> Outline:
        # A size and a coarse time can both outlast a change.
        if not _TAGS & self._version.keys():
            file.seek(max(file.size - _TAIL_SIZE, 0))
            self._version["tail"] = str(zlib.crc32(file.read()))
        version, outline = self._outlines.known.get(self._path, (None, {}))
        return outline if version == self._version else {}

    def keep(self, outline: Outline) -> None:
        self._outlines.add({self._path: (self._version, outline)})
