"""Ctrl-C and a full disk keep their own exceptions, whatever wraps the file."""

import errno
import io
import os
import random
import tarfile
from typing import ClassVar

import fsspec
import pandas as pd
import pytest

import ranz
from support import ARCHIVE

# Longer than a block, so that a write reaches the disk.
NOISE = random.Random(1).randbytes(9 << 20)


class FaultyFile(io.BufferedRandom):
    def __init__(self, method, error):
        super().__init__(io.BytesIO(ARCHIVE if method == "read" else b""))

        def fail_once(*_):
            delattr(self, method)
            raise error

        setattr(self, method, fail_once)


class Faulty(fsspec.AbstractFileSystem):
    protocol = "faulty"
    files: ClassVar[list] = []

    def _open(self, path, mode="rb", **keywords):
        return self.files.pop()


fsspec.register_implementation("faulty", Faulty)


@pytest.fixture(params=["Ctrl-C", "full disk"])
def error(request):
    return KeyboardInterrupt() if request.param == "Ctrl-C" else OSError(errno.ENOSPC, "full")


def compressed(mode):
    return fsspec.open("faulty://a.ranz", mode, compression="ranz")


def opened(mode):
    return fsspec.filesystem("faulty").open("a.ranz", mode, compression="ranz")


def view(mode):
    return fsspec.open("ranz::faulty://a.ranz", mode)


def direct(mode):
    return ranz.open(Faulty.files.pop(), mode)


every_way = pytest.mark.parametrize("way", [compressed, opened, view, direct])


@every_way
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("size", [10, len(NOISE) // 2 + 1])
@pytest.mark.parametrize("method", ["write", "flush"])
def test_writing(way, mode, size, method, error):
    Faulty.files.append(FaultyFile(method, error))
    with pytest.raises(type(error)) as caught, way(mode) as file:
        for _ in range(2):
            file.write(NOISE[:size] if mode == "wb" else "x" * size)
            file.flush()
    assert caught.value is error


@pytest.mark.parametrize("way", [compressed, view])
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_closing(way, mode, error):
    Faulty.files.append(FaultyFile("close", error))
    with pytest.raises(type(error)) as caught, way(mode):
        pass
    assert caught.value is error


@every_way
@pytest.mark.parametrize("mode", ["rb", "rt"])
@pytest.mark.parametrize("read", [lambda file: file.read(), list, lambda file: file.seek(0, 2)])
def test_reading(way, mode, read, error):
    Faulty.files.append(FaultyFile("read", error))
    with pytest.raises(type(error)) as caught, way(mode) as file:
        read(file)
    assert caught.value is error


def as_tar(file):
    with tarfile.open(fileobj=file, mode="w") as tar:
        (member := tarfile.TarInfo("noise")).size = len(NOISE)
        tar.addfile(member, io.BytesIO(NOISE))


def with_a_footer(file):
    try:
        file.write(NOISE)
    finally:
        file.write(b"footer")


def as_csv(file):
    pd.DataFrame({"text": ["x" * 1000] * 9000}).to_csv(file)


@every_way
@pytest.mark.parametrize("write", [as_tar, with_a_footer, as_csv])
def test_writers_that_tidy_up(way, write, error):
    Faulty.files.append(FaultyFile("write", error))
    with pytest.raises(type(error)) as caught, way("wb") as file:
        write(file)
    assert caught.value is error


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_real_full_disk():
    with (
        pytest.raises(OSError) as caught,
        fsspec.open("/dev/full", "wb", compression="ranz") as file,
    ):
        file.write(NOISE)
    assert caught.value.errno == errno.ENOSPC
