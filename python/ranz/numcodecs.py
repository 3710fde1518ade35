"""ranz as a numcodecs codec, which is what Zarr's format 2 uses."""

import operator
from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from ._incremental import RanzCompressor
from ._whole import compress, decompress, decompress_into

__all__ = ["Ranz"]


class Ranz(Codec):
    """The codec with the id "ranz". Each chunk is an ordinary archive.

    level is from 1, the fastest, to 9, the smallest. No filter is needed before it.
    """

    codec_id = "ranz"

    def __init__(self, level: int = 6) -> None:
        RanzCompressor(level)  # Refuses a wrong level before an array is made with it.
        self.level = operator.index(level)

    def encode(self, buf: Any) -> bytes:
        """Return the archive of a contiguous buffer."""
        # Zarr records the order of its chunks.
        return compress(buf, self.level, memory_order=True)

    def decode(self, buf: Any, out: Any = None) -> Any:
        """Return the content of an archive: in out, which must be exactly as long, if given."""
        if out is None:
            return decompress(buf)
        size = decompress_into(buf, out, memory_order=True)
        room = ensure_contiguous_ndarray(out).nbytes
        if size != room:
            raise ValueError(f"the content has {size} bytes, but the buffer {room}")
        return out
