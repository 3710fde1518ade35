"""An archive for which each read is a request, fetched in few requests and little waste."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol, TypeAlias

# What was read to find an archive's blocks, by its position.
Outline: TypeAlias = dict[int, bytes]

# Costs next to nothing, and often holds the next header or the index.
_MARGIN = 4 << 10
# An object store sends about this much in the time that a request takes to start.
_REQUEST_WORTH = 3 << 20
# With this, the wait for a request is a small part of its time.
_LONGEST_FETCH = 16 << 20
# One frame has an end, an index and a start. More fetches in a row show a habit.
_FETCHES_BEFORE_HABIT = 3
# Dask reads both ends of its part first, and then all of it.
_MOST_PIECES = 8
# A longer index is one request to fetch again, and too much to send with every task.
_LONGEST_IN_OUTLINE = 64 << 10


class Memory(Protocol):
    """Keeps an archive's outline from one opening to the next."""

    def recall(self, file: "RangedFile", /) -> Outline: ...
    def keep(self, outline: Outline, /) -> None: ...


class _Piece(NamedTuple):
    start: int
    data: bytes

    @property
    def end(self) -> int:
        return self.start + len(self.data)


class RangedFile:
    """Stands before a file of fsspec's that has a size and no cache.

    It reads ahead only as far as it is told to expect, or as the reads have already run on.
    """

    def __init__(self, file: Any, memory: Memory) -> None:
        self._file = file
        self._memory = memory
        self._outline: Outline = {}
        self._is_surveying = False
        self._position = 0
        self._pieces: list[_Piece] = []
        self._run_fetches = self._run_bytes = 0
        self._expected = 0
        self._expected_from: int | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def close(self) -> None:
        self._pieces = []
        self._file.close()

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._file.size)[whence]
        return self._position

    def expect(self, count: int) -> None:
        """So many bytes are likely to be wanted, from where the next read starts."""
        self._expected, self._expected_from = count, None

    def read(self, size: int = -1) -> bytes:
        """Return at most size bytes, and none only at the end. Without a size, return all."""
        start, rest = self._position, self._file.size - self._position
        if size == 0 or rest <= 0:
            return b""
        if size < 0:
            return b"".join(iter(lambda: self.read(self._file.size - self._position), b""))
        if self._expected_from is None:
            self._expected_from = start
        if self._is_surveying and start in self._outline:
            data = self._outline[start][:size]
        else:
            held = (piece for piece in self._pieces if piece.start <= start < piece.end)
            piece = next(held, None) or self._fetch(start, start + size)
            data = piece.data[start - piece.start : start - piece.start + size]
            if self._is_surveying and len(data) <= _LONGEST_IN_OUTLINE:
                self._outline[start] = data
        self._position += len(data)
        return data

    @contextlib.contextmanager
    def surveying(self) -> Iterator[None]:
        """The reads within find the blocks: they are short, and hop from one to the next."""
        position, self._expected = self._position, 0
        self._outline = self._outline or dict(self._memory.recall(self))
        known = len(self._outline)
        self._position, self._is_surveying = position, True
        try:
            yield
        finally:
            self._is_surveying = False
            self._run_fetches = self._run_bytes = 0
        if len(self._outline) > known:
            self._memory.keep(dict(self._outline))

    def _fetch(self, start: int, end: int) -> _Piece:
        first, last = self._widen(start, end)
        # What is held is not fetched again.
        first = max([first, 0, *(piece.end for piece in self._pieces if piece.end <= start)])
        last = min([last, *(piece.start for piece in self._pieces if piece.start > start)])
        try:
            self._file.seek(first)
            piece = _Piece(first, self._file.read(last - first))
        except ValueError:
            # fsspec says so of a server that ignores ranges, but can still fetch the whole.
            self._file.seek(0)
            piece = _Piece(0, self._file.read())
        self._run_bytes += len(piece.data)
        self._make_room()
        self._pieces.append(piece)
        return piece

    def _widen(self, start: int, end: int) -> tuple[int, int]:
        """Return what to fetch for this range. A run of near fetches doubles in length with each."""
        latest = self._pieces[-1] if self._pieces else None
        is_backwards = latest is not None and start < latest.start
        gap = latest and (latest.start - start if is_backwards else start - latest.end)
        if gap is not None and gap <= (_REQUEST_WORTH if self._is_surveying else 0):
            self._run_fetches += 1
            self._run_bytes += gap
        else:
            self._run_fetches = self._run_bytes = 0
        habit = self._run_bytes if self._run_fetches >= _FETCHES_BEFORE_HABIT else 0
        # Under long, reads go back for the sources of repeats, mostly to just a block's start.
        expected = self._expected if start >= (self._expected_from or 0) else 0
        reach = min(max(habit, expected), _LONGEST_FETCH)
        if not self._is_surveying:
            return start, max(end, start + reach) + _MARGIN
        if is_backwards:
            return start - reach - _MARGIN, end + _MARGIN
        return start - _MARGIN, end + reach + _MARGIN

    def _make_room(self) -> None:
        """Drop the oldest pieces if there are many, and the longest if they are large."""
        del self._pieces[: -_MOST_PIECES + 1]
        while sum(len(piece.data) for piece in self._pieces) > _LONGEST_FETCH:
            self._pieces.remove(max(self._pieces, key=lambda piece: len(piece.data)))
