"""The check before appending. Whatever followed an unfinished archive could not be read."""

import contextlib
import io
import os
import stat
from collections.abc import Iterator
from typing import Any, NamedTuple

from ._errors import RanzError
from ._native import Options
from ._outlines import Outlines
from ._probe import claimed_position, system_file
from ._reader import EMPTY_ARCHIVE, read_indexes

_MAGIC = EMPTY_ARCHIVE[:4]
# At either end of an archive, this takes in a checksum or the last of the coded bytes.
_END_SIZE = 64
# Enough for the logs that one program keeps.
_MOST_REMEMBERED = 256


class _Checked(NamedTuple):
    size: int
    ends: bytes
    content_size: int


# By the file's name. Without this, a run of appends would take quadratic time.
_checked: dict[str, _Checked] = {}


def is_appending(file: Any) -> bool:
    """Return whether the file was opened so that every write goes to its end."""
    return "a" in _mode(file)


def check_before_appending(file: Any, *, may_be_container: bool) -> int:
    """Raise RanzError unless what the file holds is complete, and return the size of its content.

    A file that cannot be read back, such as a pipe, counts as empty. So does a container: one that
    starts with something other than an archive.
    """
    with _read_back(file) as source:
        if source is None or not (size := _size(source)):
            return 0
        if may_be_container and not _MAGIC.startswith(_read_at(source, 0, len(_MAGIC))):
            return 0
        name = str(getattr(file, "name", None) or getattr(file, "path", None))
        try:
            content_size = _content_size(source, size, _checked.get(name))
        except RanzError as error:
            advice = "`ranz -d --recover` gives what it holds"
            raise type(error)(f"cannot append to this file ({advice}): {error}") from None
        if len(_checked) >= _MOST_REMEMBERED:
            _checked.clear()
        _checked[name] = _Checked(size, _ends(source, size), content_size)
        return content_size


def _content_size(source: Any, size: int, earlier: _Checked | None) -> int:
    if earlier and earlier.size <= size and earlier.ends == _ends(source, earlier.size):
        # The walk from the start tells the true offset of a fault.
        with contextlib.suppress(RanzError):
            added = _content_size_from(source, earlier.size) if earlier.size < size else 0
            return earlier.content_size + added
    return _content_size_from(source, 0)


def _content_size_from(source: Any, start: int) -> int:
    source.seek(start)
    return read_indexes(source, Options.for_decompressing(1, None, None, None)).size or 0


@contextlib.contextmanager
def _read_back(file: Any) -> Iterator[Any]:
    """Give a file in which to read all that lies before the next write, or None."""
    position, mode = claimed_position(file), _mode(file)
    # Some of fsspec's files say that they are readable in any mode.
    may_read = not mode or "r" in mode or "+" in mode
    if position is not None and may_read and hasattr(file, "readable") and file.readable():
        try:
            yield file if is_appending(file) or _size(file) == position else None
        finally:
            file.seek(position)
    elif (source := _reopen(file)) is None:
        yield None
    else:
        with contextlib.closing(source):
            yield source if is_appending(file) or _size(source) == position else None


def _reopen(file: Any) -> Any:
    if raw := system_file(file):
        return _reopen_system_file(file, raw)
    if hasattr(file, "fs") and hasattr(file, "path") and is_appending(file):
        from ._remote import open_archive

        with contextlib.suppress(FileNotFoundError, PermissionError):
            return open_archive(file.fs, file.path, Outlines())
    return None


def _reopen_system_file(file: Any, raw: io.FileIO) -> Any:
    status = os.fstat(raw.fileno())
    if not stat.S_ISREG(status.st_mode):
        return None
    file.flush()
    # The name may be a mere descriptor, or have gone to another file.
    for name in (raw.name, f"/dev/fd/{raw.fileno()}"):
        with contextlib.suppress(OSError):
            if not isinstance(name, int) and os.path.samestat(os.stat(name), status):
                return open(name, "rb")
    return None


def _mode(file: Any) -> str:
    mode = getattr(file, "mode", "")
    return mode if isinstance(mode, str) else ""


def _size(file: Any) -> int:
    file.seek(0, io.SEEK_END)
    return int(file.tell())


def _ends(source: Any, size: int) -> bytes:
    count = min(size, _END_SIZE)
    return _read_at(source, 0, count) + _read_at(source, size - count, count)


def _read_at(source: Any, position: int, count: int) -> bytes:
    source.seek(position)
    return bytes(source.read(count))
