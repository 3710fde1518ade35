"""open, and the text files that it gives."""

import io
from typing import Literal, Unpack, overload

from ._file import BINARY_MODES, File, RanzFile, WrappedFile
from ._keywords import FileKeywords

_TEXT_MODES = ("rt", "wt", "xt", "at")


class _TextWriter(io.TextIOWrapper):
    """Passes on every flush but the one that close makes."""

    buffer: WrappedFile

    def seekable(self) -> bool:
        self.buffer.writable()  # Raises if it is closed.
        return False

    def close(self) -> None:
        self.buffer.ignores_flush = True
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
    line_buffering: bool = False,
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
    line_buffering: bool = False,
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
    line_buffering: bool = False,
    **keywords: Unpack[FileKeywords],
) -> RanzFile | io.TextIOWrapper:
    """Open an archive as a binary or a text file.

    file is a path or a binary file. The binary modes give a RanzFile, which takes the other
    keywords: level, threads, max_output and the rest. The modes "rt", "wt", "xt" and "at" give
    an io.TextIOWrapper round one, with the given encoding, errors, newline and line_buffering.
    With line_buffering, each line can be decoded as soon as it is written.
    """
    if mode not in _TEXT_MODES:
        has_text_keywords = line_buffering or (encoding, errors, newline) != (None, None, None)
        if mode in BINARY_MODES and has_text_keywords:
            raise ValueError(
                "encoding, errors, newline and line_buffering are only for the text modes"
            )
        return RanzFile(file, mode, compresslevel, **keywords)
    encoding = io.text_encoding(encoding)
    # A wrong encoding or newline is refused before a file is overwritten.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    if mode == "rt":
        reader = RanzFile(file, "r", compresslevel, **keywords)
        return io.TextIOWrapper(reader, encoding, errors, newline, line_buffering)
    writer = WrappedFile(file, mode[0], compresslevel, **keywords)
    writer.ignores_flush = False
    return _TextWriter(writer, encoding, errors, newline, line_buffering)
