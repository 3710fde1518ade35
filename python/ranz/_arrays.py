"""NumPy arrays with their dtype, shape and order. The content of the archive is a .npy file."""

import io
from typing import TYPE_CHECKING, Any, Unpack

from ._file import File, RanzFile
from ._keywords import Limits, Writing

if TYPE_CHECKING:
    from numpy import dtype
    from numpy.typing import ArrayLike, NDArray

# Python's parser reads the header, so it needs a bound. This one holds some 10,000 fields.
_LONGEST_HEADER = 256 << 10
# The most that version 1 of .npy can hold.
_LONGEST_OLD_HEADER = 0xFFFF
# Ample for the shape and the padding.
_HEADER_BESIDES_DTYPE = 2048
# What NumPy lets through from its parser.
_HEADER_FAULTS = (IndexError, OverflowError, RecursionError, SyntaxError, TypeError)


def save(file: File, array: "ArrayLike", *, threads: int = 1, **keywords: Unpack[Writing]) -> None:
    """Write an array to a path or a binary file, so that load gives its dtype, shape and order.

    An array in neither C's order nor Fortran's comes back in C's. Raise TypeError, and write
    nothing, if it holds objects or has a mask. The keywords are those of compress.
    """
    import numpy as np

    if isinstance(array, np.ma.MaskedArray):
        raise TypeError("the mask would be lost: save the array's data and mask, or fill it")
    array = np.asarray(array)
    version = _version_for(array.dtype)
    with RanzFile(file, "w", threads=threads, **keywords) as archive:
        np.lib.format.write_array(archive, array, version, allow_pickle=False)


def load(file: File, *, threads: int = 1, **limits: Unpack[Limits]) -> "NDArray[Any]":
    """Return the array that save wrote, or that a compressed .npy file holds.

    Nothing is ever unpickled. Raise ValueError unless the content is one array without objects.
    The keywords are those of decompress. More than one thread takes twice the array's memory,
    so only one is used under max_memory.
    """
    from tokenize import TokenError

    import numpy as np

    with RanzFile(file, "r", threads=threads, **limits) as archive:
        is_streamed = threads == 1 or limits.get("max_memory") is not None
        content = archive if is_streamed else io.BytesIO(archive.read())
        try:
            array: NDArray[Any] = np.lib.format.read_array(
                content, allow_pickle=False, max_header_size=_LONGEST_HEADER
            )
        except (ValueError, TokenError, *_HEADER_FAULTS) as error:
            raise ValueError(f"the content is no array that can be loaded: {error}") from error
        # This also checks the end of the archive.
        if content.read(1):
            raise ValueError("more content follows the array")
    return array


def _version_for(kind: "dtype[Any]") -> tuple[int, int]:
    """Return a version of .npy that keeps this dtype, before any file is overwritten."""
    from numpy.lib.format import descr_to_dtype, dtype_to_descr

    if kind.hasobject:
        raise TypeError("the array holds references to objects: convert it to a fixed size")
    try:
        description = dtype_to_descr(kind)
    except ValueError as error:
        raise TypeError(f"the dtype cannot be saved: {error}") from error
    if descr_to_dtype(description) != kind:
        raise TypeError(f"the dtype {kind} cannot be saved: view the array as one of NumPy's own")
    text = repr(description)
    header_size = len(text.encode()) + _HEADER_BESIDES_DTYPE
    if header_size > _LONGEST_HEADER:
        raise TypeError("the dtype cannot be saved: it has too many fields")
    return (1, 0) if text.isascii() and header_size <= _LONGEST_OLD_HEADER else (3, 0)
