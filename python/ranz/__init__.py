"""A fast compressor for files and arrays, shaped like the standard gzip and lzma modules.

>>> import ranz
>>> ranz.decompress(ranz.compress(b"abracadabra"))
b'abracadabra'

The modules ranz.zarr, ranz.numcodecs and ranz.fsspec plug it into those packages.
"""

from . import _fsspec_hook
from ._errors import OutputTooLargeError, RanzError, TruncatedError
from ._file import RanzFile, open
from ._incremental import RanzCompressor, RanzDecompressor
from ._native import VERSION as __version__
from ._normalise import NORMALISERS, normalise
from ._whole import compress, decompress, decompress_into

__all__ = [
    "NORMALISERS",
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
    "normalise",
    "open",
]

_fsspec_hook.install()
