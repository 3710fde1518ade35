"""The writing direction of a RanzFile, over a binary file that it does not own."""

import errno
import io
import sys
from collections.abc import Callable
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
        # Only the type, as the exception would keep the caller's frames alive.
        self._failure: type[BaseException] | None = None

    @property
    def position(self) -> int:
        with self._lock:
            return self._encoder.offered

    def write(self, data: Buffer) -> int:
        with self._lock:
            self._check()
            start = self._encoder.offered
            try:
                self._attempt(self._encoder.write, data)
            except Exception:
                # Data that is refused as a whole does no harm.
                if self._encoder.offered == start:
                    self._failure = None
                raise
            return self._encoder.offered - start

    def flush(self) -> None:
        self._write_out(self._encoder.flush)

    def finish(self) -> None:
        """Complete the archive. If a write has failed, hide no exception behind another."""
        with self._lock:
            if self._failure is None or sys.exception() is None:
                self._write_out(self._encoder.finish)

    def _write_out(self, code: Callable[[], bytes]) -> None:
        with self._lock:
            self._check()
            self._attempt(code)
            if hasattr(self._file, "flush"):
                self._file.flush()

    def _check(self) -> None:
        if self._failure is None:
            return
        # A wrapper that writes its last bytes on the way out must not change the exception.
        if isinstance(handled := sys.exception(), self._failure):
            raise handled
        raise RanzError("an earlier write failed or was interrupted: the archive is incomplete")

    def _attempt(self, code: Callable[..., bytes], *data: Buffer) -> None:
        # The call counts as failed until it ends, as an interrupt can come at any point.
        self._failure = KeyboardInterrupt
        try:
            self._put(code(*data))
        except BaseException as error:
            self._failure = type(error)
            raise
        self._failure = None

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
