"""The reading direction of a RanzFile, over a binary file that it does not own."""

import io
import operator
from typing import Any

from . import _native
from ._errors import TruncatedError
from ._native import Options, Reader
from ._types import Buffer

# Small enough to stay in the cache, and large enough that the calls cost nothing.
READ_SIZE = 128 << 10
_LAST_POSITION = (1 << 63) - 1


class ContentReader(io.RawIOBase):
    """The content of the archive that runs from a file's position to its end.

    It reads in order until it is asked to seek, so that a pipe or an unfinished archive gives
    all that it has.
    """

    def __init__(self, file: Any, options: Options) -> None:
        self._file = file
        self._options = options
        can_seek = hasattr(file, "seekable") and file.seekable()
        self._origin: int | None = file.tell() if can_seek else None
        self._reader = Reader.in_order(file, options)
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, out: Buffer) -> int:
        count = self._reader.readinto(out)
        self._position += count
        return count

    def readall(self) -> bytes:
        # Reading the indexes first refuses what is no archive before it is all in memory.
        if self._position == 0 and self.seekable() and self._try_index():
            self._file.seek(self._origin)
            content = _native.decompress(self._file.read(), self._options)
            self.seek(len(content))
            return content
        gathered, piece = io.BytesIO(), memoryview(bytearray(READ_SIZE))
        while count := self.readinto(piece):
            gathered.write(piece[:count])
        return gathered.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        target = operator.index(offset)
        if whence == io.SEEK_CUR:
            target += self._position
        elif whence == io.SEEK_END:
            target += self._index()
        elif whence != io.SEEK_SET:
            raise ValueError(f"whence must be 0, 1 or 2, not {whence!r}")
        target = min(max(target, 0), _LAST_POSITION)
        if target != self._position:
            self._try_index()
            self._move_to(target)
        return self._position

    def _index(self) -> int:
        """Read by the indexes from now on, and return the size of the content."""
        while (size := self._reader.size) is None:
            resume = self._file.tell()
            try:
                self._file.seek(self._origin)
                indexed = Reader.indexed(self._file, self._options)
            finally:
                self._file.seek(resume)
            indexed.seek(self._position)
            self._reader = indexed
        return size

    def _try_index(self) -> bool:
        """An unfinished archive has no index, but can still be read as far as it goes."""
        try:
            self._index()
        except TruncatedError:
            return False
        return True

    def _move_to(self, target: int) -> None:
        if self._reader.size is not None:
            self._position = self._reader.seek(target)
            return
        if target < self._position:
            self._file.seek(self._origin)
            self._reader, self._position = Reader.in_order(self._file, self._options), 0
        self._position += self._reader.seek(target - self._position)
