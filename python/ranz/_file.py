"""Archives as files."""

import builtins
import io
import os
from typing import Any, TypeAlias

from . import _native
from ._append import check_before_appending, is_appending
from ._keywords import DEFAULT_LEVEL, choose_level
from ._native import Options
from ._order import check_order
from ._reader import READ_SIZE, ContentReader
from ._types import Buffer, Readable, Writable
from ._writer import ArchiveWriter

File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | Readable | Writable
BINARY_MODES = ("r", "rb", "w", "wb", "x", "xb", "a", "ab")


class RanzFile(io.BufferedIOBase):
    """A binary file that compresses what is written to it, or decompresses what is read.

    file is a path, or a binary file, which is used from its position and is left open.
    mode is "r" to read, "w" to overwrite, "x" to create or "a" to append, with or without "b".
    Appending to an unfinished archive raises TruncatedError, and changes nothing.

    The other keywords are those of compress when writing, and of decompress when reading. In
    reading, only a read() of the whole of a seekable file uses more than one thread, and only
    without max_memory.
    """

    __module__ = "ranz"

    # What close needs, should __init__ fail.
    _file: Any = None
    _owns_file = False
    _reader: io.BufferedReader | None = None
    _writer: ArchiveWriter | None = None

    _content_before = 0

    def __init__(
        self,
        file: File,
        mode: str = "r",
        compresslevel: int | None = None,
        *,
        level: int = DEFAULT_LEVEL,
        threads: int = 1,
        block_size: int | None = None,
        long: bool | int = False,
        rsyncable: bool = False,
        normaliser: str = "optimal",
        models: str = "all",
        max_output: int | None = None,
        max_window: int | None = None,
        max_memory: int | None = None,
        memory_order: bool = False,
    ) -> None:
        if mode not in BINARY_MODES:
            raise ValueError(f"invalid mode: {mode!r}")
        is_reading = mode[0] == "r"
        # The keywords are checked before a file is overwritten.
        if is_reading:
            options = Options.for_decompressing(threads, max_output, max_window, max_memory)
        elif (max_output, max_window, max_memory) != (None, None, None):
            raise ValueError("max_output, max_window and max_memory are only for reading")
        else:
            options = Options.for_compressing(
                choose_level(level, compresslevel),
                threads,
                block_size,
                long,
                rsyncable,
                normaliser,
                models,
            )

        method = "read" if is_reading else "write"
        if isinstance(file, str | bytes | os.PathLike):
            self._file = builtins.open(file, mode[0] + "b")  # noqa: SIM115
            self._owns_file = True
        elif hasattr(file, method) and not isinstance(file, io.TextIOBase):
            self._file = file
        else:
            kind = type(file).__name__
            raise TypeError(f"file must be a path or a binary file with {method}(), not {kind}")

        self._memory_order = memory_order
        self._mode = "rb" if is_reading else "wb"
        try:
            if is_reading:
                self._reader = io.BufferedReader(ContentReader(self._file, options), READ_SIZE)
                return
            if mode[0] == "a" or is_appending(self._file):
                self._content_before = check_before_appending(
                    self._file, may_be_container=not self._owns_file
                )
            self._writer = ArchiveWriter(self._file, options)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Complete the archive, if one is being written, and close the file if it was a path.

        After a write has failed, leave the archive to read as truncated, and raise RanzError
        unless an exception is already being handled.
        """
        file, writer = self._file, self._writer
        self._file = self._reader = self._writer = None
        try:
            if writer is not None:
                writer.finish()
        finally:
            if file is not None and self._owns_file:
                file.close()

    @property
    def closed(self) -> bool:
        """Whether close has been called."""
        return self._file is None

    @property
    def mode(self) -> str:
        """Either "rb" or "wb"."""
        return self._mode

    @property
    def name(self) -> Any:
        """The name of the underlying file."""
        return self._open_file().name

    def fileno(self) -> int:
        """Return the descriptor of the underlying file, which holds the archive."""
        if not hasattr(self._open_file(), "fileno"):
            raise io.UnsupportedOperation("fileno")
        return int(self._file.fileno())

    def readable(self) -> bool:
        """Return whether the file was opened for reading."""
        self._open_file()
        return self._reader is not None

    def writable(self) -> bool:
        """Return whether the file was opened for writing."""
        return not self.readable()

    def seekable(self) -> bool:
        """Return whether the file was opened for reading, and the underlying file can seek."""
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        """Return size bytes, or fewer at the end. Without a size, return all that remain."""
        return self._reading().read(-1 if size is None or size < 0 else size)

    def read1(self, size: int = -1) -> bytes:
        """Return up to size bytes, waiting for one block at most."""
        return self._reading().read1(size)

    def readinto(self, out: Buffer) -> int:
        """Fill a writable contiguous buffer, and return the bytes read: fewer only at the end."""
        reader = self._reading()
        check_order(out, self._memory_order)
        return _native.fill(out, reader.read1)

    def readline(self, size: int | None = -1) -> bytes:
        """Return the next line, or size bytes of it."""
        return self._reading().readline(size)

    def peek(self, size: int = 0) -> bytes:
        """Return some of the next bytes without moving past them, and none only at the end."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Move within the content, no further than its ends, and return the new position.

        The archive's index says where each block lies, so only those that are read are decoded.
        """
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        """Return the position in the content."""
        return self._reading().tell() if self._writer is None else self._writer.position

    def write(self, data: Buffer) -> int:
        """Compress any contiguous buffer, and return its size in bytes."""
        if self._writer is None:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for writing")
        check_order(data, self._memory_order)
        return self._writer.write(data)

    def flush(self) -> None:
        """Write out enough to decode all so far. The archive grows a little for it."""
        self._open_file()
        if self._writer is not None:
            self._writer.flush()

    def _open_file(self) -> Any:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _reading(self) -> io.BufferedReader:
        if self._reader is None:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader


class WrappedFile(RanzFile):
    """A file to go under a TextIOWrapper, or to a host that may put one round it."""

    # Wrappers flush before they close, which would change the archive's bytes.
    ignores_flush = True

    def flush(self) -> None:
        if self.ignores_flush:
            self._open_file()
        else:
            super().flush()

    # A new TextIOWrapper writes the mark of UTF-16 only to a seekable file at position 0.

    def seekable(self) -> bool:
        return super().seekable() if self._writer is None else self._writer.position == 0

    def tell(self) -> int:
        return self._content_before + super().tell()
