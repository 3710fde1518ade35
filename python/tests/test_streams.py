"""Files that only claim to be seekable."""

import gzip
import io
import random
import tarfile

import fsspec
import numpy as np
import pytest

import ranz
from support import ARCHIVE, BLOCK, TEXT, flipped


class Pipe(io.BytesIO):
    def seek(self, *_):
        raise io.UnsupportedOperation("seek")


@pytest.fixture(params=["tar", "gzip", "streamed", "unbuffered"])
def stream_of(request, server):
    def stream_of(data):
        if request.param == "gzip":
            # It seeks forwards by reading, and then cannot go back.
            return gzip.open(Pipe(gzip.compress(data)))
        if request.param == "streamed":
            return fsspec.filesystem("http").open(server.put("a", data, "streamed"))
        if request.param == "unbuffered":
            return fsspec.filesystem("http").open(server.put("a", data), block_size=0)
        with tarfile.open(fileobj=(bundle := io.BytesIO()), mode="w") as tar:
            (member := tarfile.TarInfo("a")).size = len(data)
            tar.addfile(member, io.BytesIO(data))
        tar = tarfile.open(fileobj=Pipe(bundle.getvalue()), mode="r|")  # noqa: SIM115
        return tar.extractfile(tar.next())

    return stream_of


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("head", [0, 5])
def test_a_plain_read_gives_the_content(stream_of, threads, head):
    with stream_of(ARCHIVE * 2) as stream, ranz.open(stream, threads=threads) as file:
        assert file.read(head) + file.read() == TEXT * 2
        assert (file.tell(), file.read(), file.read(1)) == (2 * len(TEXT), b"", b"")


def test_text_arrays_and_nothing_can_be_read(stream_of):
    with stream_of(ARCHIVE) as stream, ranz.open(stream, "rt", encoding="utf-8") as file:
        assert file.read() == TEXT.decode()
    with stream_of(ranz.compress(b"")) as stream:
        assert ranz.open(stream).read() == b""
    ranz.save(archive := io.BytesIO(), np.eye(9))
    with stream_of(archive.getvalue()) as stream:
        assert (ranz.load(stream) == np.eye(9)).all()


@pytest.mark.parametrize(
    ("archive", "error"),
    [(ARCHIVE[:-1], ranz.TruncatedError), (flipped(ARCHIVE, BLOCK), ranz.RanzError)],
    ids=["cut", "damaged"],
)
def test_a_fault_is_never_taken_for_the_end(stream_of, archive, error):
    with stream_of(archive) as stream, ranz.open(stream) as file:
        with pytest.raises(error):
            file.read()
        with pytest.raises((ranz.RanzError, ValueError, tarfile.StreamError)):
            file.read()


def test_streamed_http_can_skip_forwards(server):
    with fsspec.open(server.put("a.ranz", ARCHIVE, "streamed"), compression="infer") as file:
        assert (file.seek(3 * BLOCK), file.read()) == (3 * BLOCK, TEXT[3 * BLOCK :])


def test_a_server_that_ignores_ranges(server):
    content = random.Random(1).randbytes(6 << 20)  # More than fsspec fetches at first.
    url = server.put("a.ranz", ranz.compress(content, 1), "whole")
    with fsspec.open(url, compression="infer") as file:
        assert file.read() == content


def test_a_claim_that_is_true_still_allows_seeking_afterwards():
    with ranz.open(gzip.open(io.BytesIO(gzip.compress(ARCHIVE)))) as file:
        assert (file.read(), file.seek(7), file.read(9)) == (TEXT, 7, TEXT[7:16])
    with ranz.open(gzip.open(io.BytesIO(gzip.compress(ARCHIVE[:-99])))) as file:
        with pytest.raises(ranz.TruncatedError):
            file.read()
        assert file.read(BLOCK) == TEXT[:BLOCK]


def test_what_is_no_archive_is_refused_before_it_is_all_read():
    with gzip.open(io.BytesIO(gzip.compress(TEXT))) as stream:
        with pytest.raises(ranz.RanzError):
            ranz.open(stream).read()
        assert stream.tell() < 100
