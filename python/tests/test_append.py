"""Appending, which must never hide what it adds."""

import contextlib
import io
import os

import fsspec
import pytest

import ranz
from support import ARCHIVE, TEXT


def flushed(**keywords):
    compressor = ranz.RanzCompressor(**keywords)
    lines = TEXT.splitlines(keepends=True)[:3]
    parts = [compressor.compress(line) + compressor.flush(compressor.FLUSH_BLOCK) for line in lines]
    return b"".join(parts) + compressor.flush()


FRAMES = [
    ranz.compress(b"one block"),
    ranz.compress(TEXT[:600], block_size=256),
    ranz.compress(b""),
    flushed(long=True),
    ranz.compress(ranz.compress(b"an archive within")),
]


@contextlib.contextmanager
def by_file(path, mode, ranz_mode="ab"):
    with open(path, mode) as underlying:
        underlying.seek(0, 2)
        with ranz.open(underlying, ranz_mode) as file:
            yield file


@contextlib.contextmanager
def in_memory(path):
    (memory := fsspec.filesystem("memory")).pipe("a.ranz", path.read_bytes())
    try:
        with fsspec.open("memory://a.ranz", "ab", compression="ranz") as file:
            yield file
    finally:
        path.write_bytes(memory.cat("a.ranz"))


@contextlib.contextmanager
def by_fsspec(path):
    # fsspec leaves its own file open if the compression refuses it.
    opener = fsspec.open(path, "ab", compression="ranz")
    with contextlib.closing(opener):
        yield opener.open()


WAYS = {
    "path": lambda path: ranz.open(path, "ab"),
    "write-only": lambda path: by_file(path, "ab"),
    "mode of the file": lambda path: by_file(path, "ab", "wb"),
    "readable": lambda path: by_file(path, "r+b"),
    "descriptor": lambda path: by_file(os.open(path, os.O_WRONLY | os.O_APPEND), "ab"),
    "fsspec": by_fsspec,
    "memory": in_memory,
    "view": lambda path: fsspec.open(f"ranz::{path}", "ab"),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_cut_is_refused_or_falls_between_frames(tmp_path, way):
    path, archive = tmp_path / "a.ranz", b"".join(FRAMES)
    between = [len(b"".join(FRAMES[:count])) for count in range(len(FRAMES) + 1)]
    for size in range(len(archive) + 1):
        path.write_bytes(before := archive[:size])
        if size in between:
            with WAYS[way](path) as file:
                file.write(b"after")
            assert path.read_bytes() == before + ranz.compress(b"after")
        else:
            with pytest.raises(ranz.TruncatedError, match="cannot append"), WAYS[way](path):
                pass
            assert path.read_bytes() == before


@pytest.mark.parametrize("mode", ["a", "at"])
@pytest.mark.parametrize(
    "before", [TEXT, ARCHIVE + b"rubbish", ARCHIVE[:-99] + ARCHIVE], ids=["none", "tail", "middle"]
)
def test_a_file_that_hides_its_end_is_refused(tmp_path, mode, before):
    (path := tmp_path / "a.ranz").write_bytes(before)
    with pytest.raises(ranz.RanzError, match="cannot append"):
        ranz.open(path, mode)
    assert path.read_bytes() == before


def test_a_container_and_a_pipe_are_the_callers_affair():
    (container := io.BytesIO()).write(b"header")
    ranz.open(container, "a").close()
    assert container.getvalue() == b"header" + ranz.compress(b"")
    out, into = os.pipe()
    with open(out, "rb") as source:
        with open(into, "ab") as sink:
            ranz.open(sink, "a").close()
        assert source.read() == ranz.compress(b"")


def test_a_run_of_appends_checks_each_frame_once():
    class Counted(io.BytesIO):
        reads = 0

        def read(self, size):
            self.reads += 1
            return super().read(size)

    log, lines = Counted(), [b"entry %d\n" % number for number in range(300)]
    for line in lines:
        with ranz.open(log, "a") as file:
            file.write(line)
    assert ranz.decompress(log.getvalue()) == b"".join(lines)
    assert log.reads < 20 * len(lines)
    log.write(ARCHIVE[:-1])
    with pytest.raises(ranz.TruncatedError, match=str(log.tell())):
        ranz.open(log, "a")
