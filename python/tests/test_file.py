"""open and RanzFile."""

import csv
import errno
import gc
import io
import os
import pickle
import random
import tarfile
import weakref

import numpy as np
import pytest

import ranz
from support import ARCHIVE, BLOCK, TEXT, flipped


class Counted(io.BytesIO):
    bytes_read = 0

    def read(self, size=-1):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


class Trickle(io.RawIOBase):
    """Like a pipe, it cannot seek and passes few bytes at a time."""

    def __init__(self, data=b""):
        self.inner = io.BytesIO(data)

    def read(self, size):
        return self.inner.read(min(size, 100))

    def write(self, data):
        return self.inner.write(data[:100])


class FullOnce(io.BytesIO):
    is_full = True

    def write(self, data):
        if self.is_full:
            self.is_full = False
            raise OSError(errno.ENOSPC, "full")
        return super().write(data)


@pytest.mark.parametrize("name", [str, os.fsencode, lambda path: path])
def test_the_modes_on_a_path(tmp_path, name):
    path = name(tmp_path / "a.ranz")
    for mode, data in [("x", b"gone"), ("wb", b"one "), ("ab", b"two")]:
        with ranz.open(path, mode) as file:
            assert (file.write(data), file.tell()) == (len(data), len(data))
            assert (file.readable(), file.writable(), file.seekable()) == (False, True, False)
    with ranz.open(path) as file:
        assert (file.read(), file.read(), file.tell()) == (b"one two", b"", 7)
        assert (file.name, file.mode) == (os.fspath(path), "rb")
        descriptor = file.fileno()
    with pytest.raises(OSError):
        os.fstat(descriptor)
    with pytest.raises(FileExistsError):
        ranz.open(path, "xt")


def test_text_has_an_encoding_newlines_and_positions(tmp_path):
    path = tmp_path / "a.ranz"
    with ranz.open(path, "wt", encoding="utf-8", newline="\r\n") as file:
        file.write("één\ntwee\n")
    assert ranz.decompress(path.read_bytes()) == "één\r\ntwee\r\n".encode()
    with ranz.open(path, "rt", encoding="utf-8") as file:
        assert file.readline() == "één\n"
        place = file.tell()
        assert file.read() == "twee\n"
        file.seek(place)
        assert list(file) == ["twee\n"]


@pytest.mark.parametrize(
    ("mode", "keywords", "error"),
    [
        ("rw", {}, ValueError),
        ("w+", {}, ValueError),
        ("wbt", {}, ValueError),
        ("wb", {"encoding": "utf-8"}, ValueError),
        ("wb", {"line_buffering": True}, ValueError),
        ("wt", {"encoding": "none such"}, LookupError),
        ("wt", {"newline": "x"}, ValueError),
        ("wb", {"level": 10}, ValueError),
        ("wb", {"max_output": 1}, ValueError),
        ("wb", {"levle": 1}, TypeError),
    ],
)
def test_a_wrong_argument_leaves_the_file_alone(tmp_path, mode, keywords, error):
    (path := tmp_path / "a.ranz").write_bytes(ARCHIVE)
    with pytest.raises(error):
        ranz.open(path, mode, **keywords)
    assert path.read_bytes() == ARCHIVE


def test_misuse_gets_the_standard_errors():
    for file in (3, io.StringIO()):
        with pytest.raises(TypeError, match="path or a binary file"):
            ranz.open(file)
    reader, writer = ranz.open(io.BytesIO(ARCHIVE)), ranz.open(io.BytesIO(), "w")
    calls = [lambda: reader.write(b""), writer.read, lambda: writer.seek(0), reader.fileno]
    for call in calls:
        with pytest.raises(io.UnsupportedOperation):
            call()
    for file in (reader, writer, writer):
        file.close()
    for call in [*calls, reader.read, reader.tell, writer.tell, writer.flush, reader.seekable]:
        with pytest.raises(ValueError, match="closed"):
            call()


@pytest.mark.parametrize("seed", range(5))
def test_any_run_of_calls_matches_a_plain_file(seed):
    choose, plain = random.Random(seed), io.BytesIO(TEXT * 4)
    underlying = io.BytesIO(b"before" + ARCHIVE * 4)
    underlying.seek(6)
    with ranz.open(underlying, threads=2) as file:
        for _ in range(300):
            position, size = plain.tell(), len(TEXT) * 4
            target = choose.choice([0, size, choose.randrange(size)])
            name, *args = choose.choice(
                [
                    ("read",),
                    ("read", choose.randrange(3 * BLOCK)),
                    ("readline",),
                    ("seek", target),
                    ("seek", target - position, 1),
                    ("seek", target - size, 2),
                ]
            )
            assert getattr(file, name)(*args) == getattr(plain, name)(*args)
            assert file.tell() == plain.tell()
        assert (file.seek(-5), file.seek(1 << 40)) == (0, size)
    assert not underlying.closed


def test_a_seek_reads_only_the_blocks_that_it_needs():
    with ranz.open(underlying := Counted(ARCHIVE)) as file:
        file.seek(5 * BLOCK + 1)
        assert file.peek()[:9] == file.read1(9) == TEXT[5 * BLOCK + 1 :][:9]
    assert underlying.bytes_read < len(ARCHIVE) / 5


def test_a_file_that_cannot_seek_and_takes_little_at_a_time():
    with ranz.open(pipe := Trickle(), "w", block_size=BLOCK) as file:
        file.write(TEXT)
    assert pipe.inner.getvalue() == ARCHIVE
    with ranz.open(Trickle(ARCHIVE)) as file:
        assert (file.seekable(), file.read(5), file.read()) == (False, TEXT[:5], TEXT[5:])


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_flushed_line_crosses_a_pipe_before_the_archive_ends(mode):
    line, (out, into) = "entry\n", os.pipe()
    os.set_blocking(out, False)
    with open(out, "rb", 0) as source, open(into, "wb") as sink, ranz.open(sink, mode) as writer:
        reader = ranz.open(source)
        for _ in range(3):
            writer.write(line if mode == "wt" else line.encode())
            writer.flush()
            assert reader.readline() == line.encode()
            with pytest.raises(BlockingIOError):
                reader.read1()


@pytest.mark.parametrize("kind", [io.BytesIO, Trickle])
@pytest.mark.parametrize(
    ("archive", "keywords", "error"),
    [
        (b"", {}, ranz.TruncatedError),
        (ARCHIVE[:-1], {}, ranz.TruncatedError),
        (ARCHIVE[:BLOCK], {}, ranz.TruncatedError),
        (flipped(ARCHIVE, BLOCK), {}, ranz.RanzError),
        (ARCHIVE + b"rubbish", {}, ranz.RanzError),
        (TEXT, {}, ranz.RanzError),
        (ARCHIVE, {"max_output": BLOCK}, ranz.OutputTooLargeError),
    ],
    ids=lambda value: str(len(value)) if isinstance(value, bytes) else None,
)
def test_a_fault_is_never_taken_for_the_end(kind, archive, keywords, error):
    for read in (ranz.RanzFile.read, list, lambda file: file.readinto(bytearray(1 << 20))):
        file = ranz.open(kind(archive), **keywords)
        with pytest.raises(error):
            read(file)
        with pytest.raises(ranz.RanzError):
            read(file)


def test_the_sound_parts_of_a_faulty_archive_can_be_reached():
    with ranz.open(io.BytesIO(flipped(ARCHIVE, 100))) as file:
        with pytest.raises(ranz.RanzError):
            file.read(1)
        file.seek(BLOCK)
        assert file.read() == TEXT[BLOCK:]
    with ranz.open(io.BytesIO(ARCHIVE[:-100])) as file:
        for position in (3 * BLOCK + 5, 7, 6 * BLOCK):
            assert (file.seek(position), file.read(9)) == (position, TEXT[position:][:9])
        with pytest.raises(EOFError):
            file.seek(0, 2)
        assert file.read(BLOCK) == TEXT[6 * BLOCK + 9 :][:BLOCK]


def test_an_error_of_the_underlying_file_passes_through():
    class Broken:
        def read(self, size):
            raise KeyError("its own")

    with pytest.raises(KeyError, match="its own"):
        ranz.open(Broken()).read()


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_an_archive_that_lost_bytes_is_never_completed(mode):
    content = TEXT * 2 if mode == "wb" else TEXT.decode() * 2
    file = ranz.open(disk := FullOnce(), mode, block_size=BLOCK)
    with pytest.raises(OSError, match="full"), file:
        file.write(content)
    assert (file.closed, disk.getvalue()) == (True, b"")

    file = ranz.open(disk := FullOnce(), mode, block_size=BLOCK)
    with pytest.raises(OSError, match="full"):
        file.write(content)
    for call in (lambda: file.write(content), file.close):
        with pytest.raises(ranz.RanzError, match="incomplete"):
            call()
    assert (file.closed, disk.getvalue()) == (True, b"")


def test_refused_data_does_not_spoil_the_archive():
    released = memoryview(b"gone")
    released.release()
    with ranz.open(archive := io.BytesIO(), "w") as file:
        for data in ("text", np.arange(9)[::2], released):
            with pytest.raises((TypeError, BufferError, ValueError)):
                file.write(data)
        file.write(b"bytes")
    assert archive.getvalue() == ranz.compress(b"bytes")


def test_arrays_are_written_and_filled():
    dates = np.arange(60_000).astype("M8[s]").reshape(300, 200).T
    with ranz.open(archive := io.BytesIO(), "w", memory_order=True) as file:
        assert file.write(dates) == dates.nbytes
    with ranz.open(io.BytesIO(archive.getvalue()), memory_order=True) as file:
        with pytest.raises(TypeError, match="references"):
            file.readinto(np.array([{}]))
        assert file.readinto(out := np.empty_like(dates)) == dates.nbytes
    assert (out == dates).all()


def test_a_forgotten_file_is_completed_and_collected():
    ranz.open(archive := io.BytesIO(), "w").write(b"kept")
    assert ranz.decompress(archive.getvalue()) == b"kept"
    underlying = Counted(ARCHIVE)
    underlying.cycle = ranz.open(underlying)
    reference = weakref.ref(underlying)
    del underlying
    gc.collect()
    assert reference() is None


def test_modules_that_take_files(tmp_path):
    path, values = tmp_path / "a.ranz", np.arange(100_000)
    for save, load in [
        (np.save, np.load),
        (lambda file, values: pickle.dump(values, file, 5), pickle.load),
    ]:
        with ranz.open(path, "w") as file:
            save(file, values)
        with ranz.open(path) as file:
            assert (load(file) == values).all()

    with ranz.open(path, "wt", newline="") as file:
        csv.writer(file).writerow(["a\nb", "c"])
    with ranz.open(path, "rt", newline="") as file:
        assert list(csv.reader(file)) == [["a\nb", "c"]]

    (tmp_path / "log").write_bytes(TEXT)
    with ranz.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(tmp_path / "log", "log")
    with ranz.open(path) as file, tarfile.open(fileobj=file) as tar:
        assert tar.extractfile("log").read() == TEXT
