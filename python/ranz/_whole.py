"""A whole archive in one call."""

from . import _native
from ._keywords import DEFAULT_LEVEL, choose_level
from ._native import Options
from ._order import check_order
from ._types import Buffer


def compress(
    data: Buffer,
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
) -> bytes:
    """Return the archive of data, which may be any contiguous buffer.

    An array's bytes are taken as they lie in memory. Its dtype and shape are not kept: save
    keeps them.

    level: from 1, the fastest, to 9, the smallest.
    threads: the most to work on; 0 is one for each core. It never changes the archive.
    block_size: the unit of seeking and of parallel work, from 256 bytes to 16 MiB.
    long: also find repeats across blocks, this many bytes apart, up to 2 GiB; True is 128 MiB.
    rsyncable: cut blocks by their content, so that an edit changes only those near it.
    normaliser: one of NORMALISERS.
    models: those that the level may use, with commas between them, such as "entropy" or "text".
    compresslevel: gzip's name for level. Its 0 is level 1, and its -1 the default.
    memory_order: take an array in Fortran's order without a MemoryOrderWarning.
    """
    level = choose_level(level, compresslevel)
    options = Options.for_compressing(
        level, threads, block_size, long, rsyncable, normaliser, models
    )
    check_order(data, memory_order)
    return _native.compress(data, options)


def decompress(
    data: Buffer,
    *,
    threads: int = 1,
    max_output: int | None = None,
    max_window: int | None = None,
    max_memory: int | None = None,
) -> bytes:
    """Return the content of an archive, or of several that are concatenated.

    Raise RanzError unless all of it is sound.

    threads: the most to work on; 0 is one for each core.
    max_output: raise OutputTooLargeError rather than give more bytes than this. Set it for
        archives that you do not trust, since a small one can hold a great deal.
    max_window: the largest long to accept, since it takes as much memory; by default 128 MiB.
    max_memory: raise MemoryLimitError rather than work in more bytes than this, on all threads
        together. data and the content do not count. The window does, unless max_window is given.
    """
    options = Options.for_decompressing(threads, max_output, max_window, max_memory)
    return _native.decompress(data, options)


def decompress_into(
    data: Buffer,
    out: Buffer,
    *,
    threads: int = 1,
    max_output: int | None = None,
    max_window: int | None = None,
    max_memory: int | None = None,
    memory_order: bool = False,
) -> int:
    """Write the content of an archive to the start of out, and return its size in bytes.

    out is any writable contiguous buffer. If it is too short, it is left as it was and
    OutputTooLargeError is raised. After another error it may hold part of the content.
    memory_order is as in compress, and the other keywords are those of decompress.
    """
    options = Options.for_decompressing(threads, max_output, max_window, max_memory)
    check_order(out, memory_order)
    return _native.decompress_into(data, out, options)
