"""Coding a piece at a time, in memory."""

from threading import RLock
from typing import Final

from ._keywords import DEFAULT_LEVEL, choose_level
from ._native import Decoder, Encoder, Options
from ._order import check_order
from ._types import Buffer


class RanzCompressor:
    """Compresses a piece at a time. The arguments are those of compress.

    However the content is divided, the archive is the one that compress gives, unless
    FLUSH_BLOCK is used. After a call that fails or is interrupted, all raise RanzError.
    """

    __module__ = "ranz"

    FLUSH_BLOCK: Final = 1
    """Make all so far decodable, and go on."""
    FLUSH_FRAME: Final = 2
    """End the archive."""

    def __init__(
        self,
        level: int = DEFAULT_LEVEL,
        *,
        threads: int = 1,
        block_size: int | None = None,
        long: bool | int = False,
        rsyncable: bool = False,
        normaliser: str = "optimal",
        models: str = "all",
        compresslevel: int | None = None,
        memory_order: bool = False,
    ) -> None:
        level = choose_level(level, compresslevel)
        options = Options.for_compressing(
            level, threads, block_size, long, rsyncable, normaliser, models
        )
        self._encoder = Encoder(options)
        self._memory_order = memory_order
        self._lock = RLock()

    def compress(self, data: Buffer) -> bytes:
        """Take more content, and return the next bytes of the archive, which may be none yet."""
        check_order(data, self._memory_order)
        with self._lock:
            return self._encoder.write(data)

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """Return the rest of the archive, after which nothing can be added.

        With FLUSH_BLOCK, return only enough to decode the content so far, and stay open.
        """
        if mode not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError(f"mode must be FLUSH_BLOCK or FLUSH_FRAME, not {mode!r}")
        with self._lock:
            return self._encoder.flush() if mode == self.FLUSH_BLOCK else self._encoder.finish()


class RanzDecompressor:
    """Decompresses one archive a piece at a time. The keywords are those of decompress.

    Only bytes that have passed their checksum are given, but the archive is known to be whole
    only once eof is true. For concatenated archives, give unused_data to a new decompressor.
    """

    __module__ = "ranz"

    def __init__(
        self,
        *,
        max_output: int | None = None,
        max_window: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        self._decoder = Decoder(Options.for_decompressing(1, max_output, max_window, max_memory))
        self._lock = RLock()

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Take more of the archive, and return the content that is ready.

        Unless max_length is negative, at most that many bytes are returned, and the rest waits
        for later calls, whose data may be b"". Raise EOFError if the archive has already ended.
        """
        with self._lock:
            return self._decoder.decompress(data, max_length)

    @property
    def eof(self) -> bool:
        """Whether the archive has ended, and all of its content has been returned."""
        with self._lock:
            return self._decoder.eof

    @property
    def needs_input(self) -> bool:
        """Whether decompress can give nothing more until it has more of the archive."""
        with self._lock:
            return self._decoder.needs_input

    @property
    def unused_data(self) -> bytes:
        """What followed the end of the archive."""
        with self._lock:
            return self._decoder.unused_data
