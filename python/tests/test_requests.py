"""How many requests ranz:: makes of a web server, and for how many bytes."""

import pickle
import random

import dask.dataframe as dd
import fsspec
import pandas as pd
import pytest

import ranz
from support import ARCHIVE, TEXT, python

PARTS = 20


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


@pytest.mark.parametrize("has_tags", [True, False])
@pytest.mark.parametrize(
    ("copies", "options"),
    [(1, {}), (25, {"level": 1}), (25, {"level": 1, "block_size": 32768})],
    ids=["short", "of one block", "with indexes"],
)
def test_dask_reads_its_own_hundred_frames(server, table, tmp_path, copies, options, has_tags):
    table, path = pd.concat([table] * copies, ignore_index=True), tmp_path / "a.csv.ranz"
    dd.from_pandas(table, npartitions=100).to_csv(
        f"ranz://{path}", single_file=True, index=False, storage_options=options
    )
    server.has_tags, archive = has_tags, path.read_bytes()
    size = len(ranz.decompress(archive))
    frame = dd.read_csv(f"ranz::{server.put('a.csv.ranz', archive)}", blocksize=size // PARTS)
    assert frame.npartitions == PARTS
    assert list(frame.compute().square) == list(table.square)
    assert len(server.requests) < 150
    # Once to find the frames and once to read them, besides the ends of the parts.
    assert sum(server.sent) < 2.5 * len(archive) + PARTS * 65536


def test_a_worker_is_told_where_the_blocks_lie(server):
    frames = [noise(20_000, seed) for seed in range(100)]
    view, path = fsspec.url_to_fs("ranz::" + server.put("a", b"".join(map(ranz.compress, frames))))
    assert view.size(path) == 2_000_000
    assert len(server.requests) < 15
    server.requests.clear()
    script = """
        import pickle, sys
        print(pickle.load(sys.stdin.buffer).cat_file(sys.argv[1], 1_000_000, 1_000_009).hex())
    """
    assert python(script, path, stdin=pickle.dumps(view)) == frames[50][:9].hex()
    assert server.requests == ["HEAD", "GET"]


@pytest.mark.parametrize("has_tags", [True, False])
def test_an_archive_that_is_replaced_by_one_as_long(server, has_tags):
    server.has_tags, contents = has_tags, [b"a" * 1000, b"b" * 2000]
    assert len({len(ranz.compress(content)) for content in contents}) == 1
    for content in contents:
        view, path = fsspec.url_to_fs("ranz::" + server.put("a", ranz.compress(content) * 9))
        assert (view.size(path), view.tail(path, 9)) == (9 * len(content), content[:9])


def test_frames_that_lie_far_apart_are_not_fetched_to_be_found(server):
    archive = ranz.compress(noise(4 << 20), 1) * 8
    view, path = fsspec.url_to_fs("ranz::" + server.put("a", archive))
    assert view.size(path) == 32 << 20
    assert len(server.requests) <= 10 and sum(server.sent) < 100_000


def test_a_short_read_fetches_its_block_in_one_request(server):
    archive = ranz.compress(content := noise(5 << 20), 1, block_size=1 << 20)
    with fsspec.open("ranz::" + server.put("a", archive)) as file:
        file.seek(start := 2_500_000)
        server.sent.clear()
        assert file.read(4096) == content[start : start + 4096]
    assert len(server.sent) == 1 and server.sent[0] < 1.3 * (1 << 20)


@pytest.mark.parametrize("read", [lambda file: file.read(), b"".join])
def test_reading_in_order_fetches_each_byte_once(server, read):
    archive = ranz.compress(content := noise(4 << 20), 1, block_size=4096)
    with fsspec.open("ranz::" + server.put("a", archive)) as file:
        assert read(file) == content
    assert len(server.requests) < 20 and sum(server.sent) == len(archive)


@pytest.mark.parametrize("manner", ["ranges", "whole"])
def test_reads_anywhere_give_the_content(server, manner):
    content, choose = noise(300_000) * 9, random.Random(1)
    archive = ranz.compress(content[:300_000], 1, block_size=4096) * 9
    with fsspec.open("ranz::" + server.put("a", archive, manner)) as file:
        for _ in range(100):
            start, size = choose.randrange(len(content)), choose.choice([9, 5000, 400_000])
            assert (file.seek(start), file.read(size)) == (start, content[start : start + size])


@pytest.mark.parametrize("prefix", ["ranz::", "simplecache::ranz::"])
@pytest.mark.parametrize("manner", ["streamed", "whole"])
def test_a_server_without_ranges(server, manner, prefix):
    with fsspec.open(prefix + server.put("a.ranz", ARCHIVE, manner)) as file:
        assert file.read() == TEXT
