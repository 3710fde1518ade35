"""The text modes: byte order marks, and buffering by lines."""

import io

import fsspec
import pytest

import ranz

OPENERS = {
    "ranz": ranz.open,
    "fsspec": lambda path, mode, **keywords: fsspec.open(path, mode, "ranz", **keywords),
    "view": lambda path, mode, **keywords: fsspec.open(f"ranz::{path}", mode, **keywords),
}


@pytest.mark.parametrize("opener", OPENERS)
@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig", "utf-16-be", "utf-8"])
@pytest.mark.parametrize("first_mode", ["wt", "xt", "at"])
@pytest.mark.parametrize("first", ["één\n", ""])
def test_the_content_is_that_of_a_plain_file(tmp_path, opener, encoding, first_mode, first):
    path, plain = tmp_path / "a.ranz", tmp_path / "a"
    for mode, lines in [(first_mode, list(first)), ("at", ["two\n", "three\n"]), ("at", ["4"])]:
        for opening, name in [(OPENERS[opener], path), (open, plain)]:
            with opening(name, mode, encoding=encoding) as file:
                for line in lines:
                    file.write(line)
                    file.flush()
        assert ranz.decompress(path.read_bytes()) == plain.read_bytes()
    with OPENERS[opener](path, "rt", encoding=encoding) as file:
        assert file.read() == first + "two\nthree\n4"


@pytest.mark.parametrize("is_reconfigured", [False, True])
def test_line_buffering_writes_each_line(is_reconfigured):
    archive = io.BytesIO()
    with ranz.open(archive, "wt", line_buffering=not is_reconfigured) as file:
        if is_reconfigured:
            file.reconfigure(line_buffering=True)
        for count in (1, 2):
            print("entry", file=file)
            assert ranz.RanzDecompressor().decompress(archive.getvalue()) == b"entry\n" * count


def test_a_text_writer_cannot_seek_and_is_the_commands_archive():
    with ranz.open(archive := io.BytesIO(), "wt", encoding="utf-16") as file:
        assert not file.seekable()
        file.write("one\n")
    assert archive.getvalue() == ranz.compress("one\n".encode("utf-16"))
    with ranz.open(io.BytesIO(), "wt") as file, pytest.raises(io.UnsupportedOperation):
        file.seek(0)
