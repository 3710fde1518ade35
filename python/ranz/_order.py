"""The warning about arrays whose bytes are not in the order of their indices."""

import warnings
from pickle import PickleBuffer

from ._errors import MemoryOrderWarning
from ._native import is_in_fortran_order
from ._types import Buffer

# pickle records the order of the buffers that it writes.
_NEVER_SCRAMBLED = (bytes, bytearray, PickleBuffer)


def check_order(array: Buffer, memory_order: bool) -> None:
    """Warn whoever called the caller, unless the order is C's or is meant."""
    if not memory_order and not isinstance(array, _NEVER_SCRAMBLED) and is_in_fortran_order(array):
        warnings.warn(
            "the array is in Fortran's order, and its bytes are used as they lie in memory, which "
            "a plain reshape would scramble: use ranz.save and ranz.load, or an array in C's "
            "order, or pass memory_order=True",
            MemoryOrderWarning,
            stacklevel=3,
        )
