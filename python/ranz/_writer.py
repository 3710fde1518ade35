"""The writing direction of a RanzFile, over a binary file that it does not own."""

import errno
import io
from threading import RLock
from typing import Any

from ._errors import RanzError
from ._native import Encoder, Options
from ._types import Buffer


class ArchiveWriter:
    """Writes one archive at a file's position, and never completes one that has lost bytes."""

    def __init__(self, file: Any, options: Options) -> None:
        self._file = file
        self._encoder = Encoder(options)
        self._lock = RLock()
        self.has_failed = False

    @property
    def position(self) -> int:
        with self._lock:
            return self._encoder.offered

    def write(self, data: Buffer) -> int:
        with self._lock:
            self._begin()
            start = self._encoder.offered
            try:
                self._put(self._encoder.write(data))
            except Exception:
                # Data that is refused as a whole does no harm.
                self.has_failed = self._encoder.offered != start
                raise
            return self._encoder.offered - start

    def flush(self, *, finish: bool = False) -> None:
        with self._lock:
            self._begin()
            self._put(self._encoder.finish() if finish else self._encoder.flush())
            if hasattr(self._file, "flush"):
                self._file.flush()

    def _begin(self) -> None:
        """Count the call as failed until _put ends, as an interrupt can come at any point."""
        if self.has_failed:
            raise RanzError("an earlier write failed or was interrupted: the archive is incomplete")
        self.has_failed = True

    def _put(self, coded: bytes) -> None:
        rest: bytes | memoryview = coded
        while rest:
            count = self._file.write(rest)
            if not isinstance(self._file, io.RawIOBase):
                break
            # Only an unbuffered file may take less than it is given.
            if not count:
                raise BlockingIOError(errno.EAGAIN, "the file takes no more bytes")
            rest = memoryview(rest)[count:]
        self.has_failed = False
