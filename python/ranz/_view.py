"""The files of the file system ranz::, which keep the contracts of fsspec's own."""

import io
from collections.abc import Callable
from typing import Any, NoReturn

from ._file import WrappedFile
from ._reader import READ_SIZE


class View(WrappedFile):
    """An archive's content, which closes the archive with it."""

    is_ranz_view = True
    _owns_file = True

    def __init__(self, fs: Any, path: str, archive: Any, mode: str, **keywords: Any) -> None:
        super().__init__(archive, mode, **keywords)
        self.fs, self.path, self._archive = fs, path, archive

    def fileno(self) -> NoReturn:
        """Refuse, since whoever used the descriptor would get the archive's own bytes."""
        raise io.UnsupportedOperation("the content of an archive has no file descriptor")


class WritingView(View):
    def commit(self) -> None:
        self.close()
        self._archive.commit()

    def discard(self) -> None:
        self.close()
        self._archive.discard()

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle a file that is open for writing")


class ReadingView(View):
    """blockcache:: uses blocksize and _fetch_range, and sets cache and closed."""

    def __init__(self, fs: Any, path: str, archive: Any, blocksize: int, **keywords: Any) -> None:
        super().__init__(fs, path, archive, "rb", **keywords)
        self.blocksize = blocksize
        self._content = self._reading()
        self._cache: Any = None

    @property
    def size(self) -> int | None:
        """The size of the content, or None if the archive is a stream."""
        position = self.tell()
        try:
            size = self.seek(0, io.SEEK_END)
        except ValueError:
            return None
        self.seek(position)
        return size

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return _reopen, (self.fs, self.path, self.tell())

    def _fetch_range(self, start: int, end: int) -> bytes:
        self._content.seek(start)
        return self._content.read(max(end - start, 0))

    @property
    def cache(self) -> Any:
        return self._cache

    @cache.setter
    def cache(self, cache: Any) -> None:
        # This would open the archive again for each range, and return exceptions as if bytes.
        cache.multi_fetcher = None
        self._cache, self._reader = cache, io.BufferedReader(_CacheReader(cache), READ_SIZE)

    @property
    def closed(self) -> bool:
        return super().closed

    @closed.setter
    def closed(self, is_closed: bool) -> None:
        if is_closed:
            View.close(self)


def _reopen(fs: Any, path: str, position: int) -> Any:
    file = fs.open(path, "rb")
    file.seek(position)
    return file


class _CacheReader(io.RawIOBase):
    """The content, by way of the cache that blockcache:: gives a file."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        target = offset + (0, self._position, self._cache.size)[whence]
        self._position = min(max(target, 0), self._cache.size)
        return self._position

    def readinto(self, out: Any) -> int:
        data = self._take(len(out))
        out[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self._take(self._cache.size)

    def _take(self, count: int) -> bytes:
        cache, start = self._cache, self._position
        end = min(start + count, cache.size)
        absent = set(range(start // cache.blocksize, end // cache.blocksize + 1)) - cache.blocks
        try:
            data = bytes(cache._fetch(start, end))
        except BaseException:
            # The cache counts a block as held before it has it, and would later give zeros.
            cache.blocks -= absent
            raise
        # It also counts one past the end, and so could take itself for complete too soon.
        if cache.size % cache.blocksize == 0:
            cache.blocks.discard(cache.size // cache.blocksize)
        self._position += len(data)
        return data
