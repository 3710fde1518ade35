"""The exceptions, which the extension module raises too, and the warning."""


class RanzError(Exception):
    """The input is not an archive, is damaged, or needs a newer ranz."""

    __module__ = "ranz"


class TruncatedError(RanzError, EOFError):
    """The archive ends too soon. It is also the EOFError that the standard modules raise."""

    __module__ = "ranz"


class OutputTooLargeError(RanzError):
    """The content is longer than max_output, or than the buffer that was to hold it."""

    __module__ = "ranz"


class MemoryLimitError(RanzError):
    """Decompressing needs more than max_memory. Memory that really runs out is a MemoryError."""

    __module__ = "ranz"


class MemoryOrderWarning(UserWarning):
    """An array is in Fortran's order, and the caller has not said that memory order is meant."""

    __module__ = "ranz"
