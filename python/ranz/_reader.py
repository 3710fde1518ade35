"""The reading direction of a RanzFile, over a binary file that it does not own."""

import contextlib
import io
import operator
from typing import Any

from . import _native
from ._errors import TruncatedError
from ._incremental import RanzCompressor
from ._native import Options, Reader
from ._probe import claimed_position, system_file
from ._ranged import RangedFile

# Small enough to stay in the cache, and large enough that the calls cost nothing.
READ_SIZE = 128 << 10
# Some parts of an archive are a little denser than the whole.
_SPREAD = 1.1
_LAST_POSITION = (1 << 63) - 1
EMPTY_ARCHIVE = RanzCompressor().flush()


def read_indexes(file: Any, options: Options) -> Reader:
    """Return a reader that can seek in the archive at the file's position."""
    with file.surveying() if isinstance(file, RangedFile) else contextlib.nullcontext():
        return Reader.indexed(file, options)


class _Copier:
    """Keeps what is read through it."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.copy = io.BytesIO()

    def read(self, size: int, /) -> bytes | None:
        data: bytes | None = self._file.read(size)
        self.copy.write(data or b"")
        return data


class ContentReader(io.RawIOBase):
    """The content of the archive that runs from a file's position to its end.

    It reads in order until it is asked to seek, so that a pipe or an unfinished archive gives
    all that it has, and a file that only claims to be seekable is never put to the test.
    """

    def __init__(self, file: Any, options: Options) -> None:
        self._file = file
        self._options = options
        self._origin = claimed_position(file)
        # None while the file is not where a reader left it.
        self._current: Reader | None = Reader.in_order(file, options)
        self._is_untouched = True
        self._position = 0

    @property
    def _reader(self) -> Reader:
        self._is_untouched = False
        if self._current is None:
            self._file.seek(self._origin)
            self._current = Reader.in_order(self._file, self._options)
        return self._current

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, out: Any) -> int:
        if isinstance(self._file, RangedFile) and (size := self._reader.size):
            # Whole blocks are fetched, and a full one is likely to be a power of two.
            block = 1 << (size // self._reader.blocks - 1).bit_length()
            self._file.expect(int((len(out) + block) * _SPREAD * self._file.size / size))
        count = self._reader.readinto(out)
        self._position += count
        return count

    def readall(self) -> bytes:
        is_at_start = self._position == 0 and self.seekable()
        # One call needs the whole archive in memory, which no limit would bound.
        may_hold_all = is_at_start and not self._options.limits_memory
        if may_hold_all and (content := self._read_at_once()) is not None:
            return content
        gathered, piece = io.BytesIO(), memoryview(bytearray(READ_SIZE))
        while count := self.readinto(piece):
            gathered.write(piece[:count])
        return gathered.getvalue()

    def _read_at_once(self) -> bytes | None:
        """Decode the whole archive in one call, which can use threads, if that is possible.

        Its framing is checked first, to refuse what is no archive before it is all in memory.
        """
        can_surely_seek = isinstance(self._file, io.BytesIO) or system_file(self._file)
        if self._is_untouched and not can_surely_seek:
            self._is_untouched, self._current = False, None
            content = _native.decompress(self._copy_archive(), self._options)
            # The file is at its end, where a reader of an empty archive is too.
            self._current = Reader.in_order(io.BytesIO(EMPTY_ARCHIVE), self._options)
        elif (can_surely_seek or self._reader.size is not None) and self._try_index():
            self._file.seek(self._origin)
            content = _native.decompress(self._file.read(), self._options)
            self._reader.seek(len(content))
        else:
            return None
        self._position = len(content)
        return content

    def _copy_archive(self) -> bytes:
        copier = _Copier(self._file)
        try:
            # A skip to the end decodes nothing.
            Reader.in_order(copier, self._options).seek(_LAST_POSITION)
        except ValueError:
            # fsspec says so of a server that ignores ranges, but can still fetch the whole.
            self._file.seek(self._origin)
            return bytes(self._file.read())
        return copier.copy.getvalue()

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
                indexed = read_indexes(self._file, self._options)
            finally:
                self._file.seek(resume)
            indexed.seek(self._position)
            self._current = indexed
        return size

    def _try_index(self) -> bool:
        """An unfinished archive has no index, and a stream refuses to seek. Both read in order."""
        try:
            self._index()
        except (TruncatedError, ValueError):
            return False
        return True

    def _move_to(self, target: int) -> None:
        if self._reader.size is not None:
            self._position = self._reader.seek(target)
            return
        if target < self._position:
            self._file.seek(self._origin)
            self._current, self._position = Reader.in_order(self._file, self._options), 0
        self._position += self._reader.seek(target - self._position)
