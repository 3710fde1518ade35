"""Repeats across blocks, and the limit on their window."""

import io
import random

import fsspec
import pytest

import ranz
from support import letters
from ways import WAYS

CONTENT = letters(200_000) * 3
WINDOW = 256 << 20
BLOCK = 1 << 20
FILE_SIZE = 200_000
# A read that stops just short of a repeat needs one block. One of a repeat also needs its origin.
short_reads = pytest.mark.parametrize(
    ("start", "blocks"), [(75 * FILE_SIZE - 5000, 1), (75 * FILE_SIZE, 2)]
)


class Counted(io.BytesIO):
    fetched = 0

    def read(self, size=-1):
        self.fetched += len(data := super().read(size))
        return data


@pytest.fixture(scope="module")
def chained():
    """Files that start alike, so that each block repeats a little of the one before."""
    choose = random.Random(1)
    notice = choose.randbytes(4000)
    content = b"".join(notice + choose.randbytes(FILE_SIZE - 4000) for _ in range(80))
    archive = ranz.compress(content, 1, block_size=BLOCK, long=True)
    assert len(archive) < len(content) - 70 * len(notice)
    return content, archive


def test_long_finds_distant_repeats_and_can_be_sought():
    archive = ranz.compress(CONTENT, block_size=65536, long=True)
    assert len(archive) < 0.4 * len(ranz.compress(CONTENT, block_size=65536, long=False))
    assert ranz.decompress(archive) == CONTENT
    with ranz.open(io.BytesIO(archive)) as file:
        for position in (500_000, 10, 250_000):
            assert (file.seek(position), file.read(99)) == (position, CONTENT[position:][:99])


@short_reads
def test_a_short_read_fetches_little(chained, start, blocks):
    content, archive = chained
    with ranz.open(source := Counted(archive)) as file:
        assert (file.seek(start), file.read(4096)) == (start, content[start : start + 4096])
    assert source.fetched < (blocks + 0.2) * BLOCK


@short_reads
def test_a_short_read_asks_a_server_for_little(server, chained, start, blocks):
    content, archive = chained
    with fsspec.open("ranz::" + server.put("a", archive)) as file:
        assert (file.seek(start), file.read(4096)) == (start, content[start : start + 4096])
    assert sum(server.sent) < (blocks + 0.6) * BLOCK


@pytest.mark.parametrize("read", WAYS.values(), ids=WAYS)
def test_a_large_window_must_be_allowed(read):
    archive = ranz.compress(CONTENT, block_size=65536, long=WINDOW)
    assert read(archive, max_window=WINDOW) == CONTENT
    for keywords in ({}, {"max_window": WINDOW - 1}):
        with pytest.raises(ranz.RanzError, match="256MiB.*max_window"):
            read(archive, **keywords)
