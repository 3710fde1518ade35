"""A fast compressor for files and arrays, shaped like the standard gzip and lzma modules.

>>> import ranz
>>> ranz.decompress(ranz.compress(b"abracadabra"))
b'abracadabra'

The modules ranz.zarr, ranz.numcodecs and ranz.fsspec plug it into those packages.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import _fsspec_hook
from ._arrays import load, save
from ._errors import (
    MemoryLimitError,
    MemoryOrderWarning,
    OutputTooLargeError,
    RanzError,
    TruncatedError,
)
from ._file import RanzFile
from ._incremental import RanzCompressor, RanzDecompressor
from ._native import VERSION as __version__
from ._normalise import NORMALISERS, normalise
from ._open import open
from ._whole import compress, decompress, decompress_into

__all__ = [
    "NORMALISERS",
    "MemoryLimitError",
    "MemoryOrderWarning",
    "OutputTooLargeError",
    "RanzCompressor",
    "RanzDecompressor",
    "RanzError",
    "RanzFile",
    "TruncatedError",
    "__version__",
    "compress",
    "decompress",
    "decompress_into",
    "load",
    "normalise",
    "open",
    "save",
]

if TYPE_CHECKING:
    from . import fsspec as fsspec
    from . import numcodecs as numcodecs
    from . import zarr as zarr
else:

    def __getattr__(name: str) -> ModuleType:
        """Import a plug-in when it is first used, since its host is slow to import, or absent."""
        missing = f"module 'ranz' has no attribute {name!r}"
        if name not in ("fsspec", "numcodecs", "zarr"):
            raise AttributeError(missing)
        try:
            return importlib.import_module(f"{__name__}.{name}")
        except ModuleNotFoundError as error:
            raise AttributeError(f"{missing}: install ranz[{name}]") from error


_fsspec_hook.install()
