"""The keywords that several calls share."""

from typing import TypedDict


class _Unspoken(int):
    """A default that can be told from the same number given by the caller."""

    __slots__ = ()


DEFAULT_LEVEL: int = _Unspoken(6)
# zlib's numbers for its default and for no compression, which are no levels here.
_ZLIB_LEVELS = {-1: DEFAULT_LEVEL, 0: 1}


def choose_level(level: int, compresslevel: int | None) -> int:
    """Return the level, under whichever name it was given."""
    if compresslevel is None:
        return level
    if level is not DEFAULT_LEVEL:
        raise TypeError("give level or compresslevel, not both")
    return _ZLIB_LEVELS.get(compresslevel, compresslevel)


class Writing(TypedDict, total=False):
    level: int
    block_size: int | None
    long: bool | int
    rsyncable: bool
    normaliser: str
    models: str


class Limits(TypedDict, total=False):
    max_output: int | None
    max_window: int | None
    max_memory: int | None


class FileKeywords(Writing, Limits, total=False):
    threads: int
    memory_order: bool
