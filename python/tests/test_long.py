"""Repeats across blocks, and the limit on their window."""

import io

import fsspec
import pytest

import ranz
from support import letters

CONTENT = letters(200_000) * 3
WINDOW = 256 << 20


def through_the_view(archive, **keywords):
    fsspec.filesystem("memory").pipe("long.ranz", archive)
    with fsspec.open("ranz::memory://long.ranz", **keywords) as file:
        return file.read()


def into(archive, **keywords):
    ranz.decompress_into(archive, out := bytearray(len(CONTENT)), **keywords)
    return out


def test_long_finds_distant_repeats_and_can_be_sought():
    archive = ranz.compress(CONTENT, block_size=65536, long=True)
    assert len(archive) < 0.4 * len(ranz.compress(CONTENT, block_size=65536, long=False))
    assert ranz.decompress(archive) == CONTENT
    with ranz.open(io.BytesIO(archive)) as file:
        for position in (500_000, 10, 250_000):
            assert (file.seek(position), file.read(99)) == (position, CONTENT[position:][:99])


@pytest.mark.parametrize(
    "read",
    [
        ranz.decompress,
        into,
        lambda archive, **keywords: ranz.RanzDecompressor(**keywords).decompress(archive),
        lambda archive, **keywords: b"".join(ranz.open(io.BytesIO(archive), **keywords)),
        through_the_view,
    ],
)
def test_a_large_window_must_be_allowed(read):
    archive = ranz.compress(CONTENT, block_size=65536, long=WINDOW)
    assert read(archive, max_window=WINDOW) == CONTENT
    for keywords in ({}, {"max_window": WINDOW - 1}):
        with pytest.raises(ranz.RanzError, match="256MiB.*max_window"):
            read(archive, **keywords)
