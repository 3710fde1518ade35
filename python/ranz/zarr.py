"""ranz as a codec of Zarr's format 3."""

import asyncio
import operator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from zarr.abc.buffer import Buffer
from zarr.abc.codec import BytesBytesCodec

from ._incremental import RanzCompressor
from ._whole import compress, decompress

if TYPE_CHECKING:
    from zarr.core.array_spec import ArraySpec

__all__ = ["RanzCodec"]

_NAME = "ranz"


@dataclass(frozen=True)
class RanzCodec(BytesBytesCodec):
    """The compressor named "ranz". Each chunk is an ordinary archive.

    level is from 1, the fastest, to 9, the smallest. No filter is needed before it.
    """

    is_fixed_size = False

    level: int = 6

    def __post_init__(self) -> None:
        RanzCompressor(self.level)  # Refuses a wrong level before an array is made with it.
        # JSON cannot hold one of NumPy's integers.
        object.__setattr__(self, "level", operator.index(self.level))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        """Make the codec that an array's metadata describes."""
        if data.get("name") != _NAME:
            raise ValueError(f"expected the codec {_NAME!r}, not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        """Describe the codec for an array's metadata."""
        return {"name": _NAME, "configuration": {"level": self.level}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: "ArraySpec") -> int:
        """Raise NotImplementedError, which is how Zarr learns that the size varies."""
        raise NotImplementedError

    def _encode_sync(self, chunk: Buffer, spec: "ArraySpec") -> Buffer:
        return spec.prototype.buffer.from_bytes(compress(chunk.as_numpy_array(), self.level))

    def _decode_sync(self, chunk: Buffer, spec: "ArraySpec") -> Buffer:
        return spec.prototype.buffer.from_bytes(decompress(chunk.as_numpy_array()))

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: "ArraySpec") -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: "ArraySpec") -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)
