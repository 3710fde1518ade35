"""open, and the text files that it gives."""

import io
from typing import Literal, Unpack, overload

from ._file import BINARY_MODES, File, RanzFile, UnflushedFile
from ._keywords import FileKeywords

_TEXT_MODES = ("rt", "wt", "xt", "at")


class _TextWriter(io.TextIOWrapper):
    """Passes on the caller's flushes, but not the one that close makes."""

    buffer: UnflushedFile
    _is_closing = False

    def flush(self) -> None:
        super().flush()
        if not self._is_closing:
            RanzFile.flush(self.buffer)

    def close(self) -> None:
        self._is_closing = True
        super().close()


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    compresslevel: int | None = None,
    **keywords: Unpack[FileKeywords],
) -> RanzFile: ...
@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    compresslevel: int | None = None,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[FileKeywords],
) -> io.TextIOWrapper: ...
@overload
def open(
    file: File,
    mode: str,
    compresslevel: int | None = None,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[FileKeywords],
) -> RanzFile | io.TextIOWrapper: ...
def open(
    file: File,
    mode: str = "rb",
    compresslevel: int | None = None,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[FileKeywords],
) -> RanzFile | io.TextIOWrapper:
    """Open an archive as a binary or a text file.

    file is a path or a binary file. The binary modes give a RanzFile, which takes the other
    keywords: level, threads, max_output and the rest. The modes "rt", "wt", "xt" and "at" give
    an io.TextIOWrapper round one, with the given encoding, errors and newline.
    """
    if mode not in _TEXT_MODES:
        if mode in BINARY_MODES and (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are only for the text modes")
        return RanzFile(file, mode, compresslevel, **keywords)
    encoding = io.text_encoding(encoding)
    # A wrong encoding or newline is refused before a file is overwritten.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    if mode == "rt":
        return io.TextIOWrapper(
            RanzFile(file, "r", compresslevel, **keywords), encoding, errors, newline
        )
    return _TextWriter(
        UnflushedFile(file, mode[0], compresslevel, **keywords), encoding, errors, newline
    )
