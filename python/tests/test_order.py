"""Arrays in Fortran's order, through every call that takes a buffer."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import ranz
from ranz.numcodecs import Ranz

GRID = np.arange(24.0).reshape(4, 6)


def one_shot(array, **keywords):
    return ranz.decompress(ranz.compress(array, **keywords))


def incrementally(array, **keywords):
    compressor = ranz.RanzCompressor(**keywords)
    return ranz.decompress(compressor.compress(array) + compressor.flush())


def written(array, **keywords):
    with ranz.open(archive := io.BytesIO(), "w", **keywords) as file:
        file.write(array)
    return ranz.decompress(archive.getvalue())


def memory(array):
    return np.asarray(array).tobytes("A")


def decompressed_into(array, **keywords):
    ranz.decompress_into(ranz.compress(memory(array)), array, **keywords)
    return memory(array)


def read_into(array, **keywords):
    ranz.open(io.BytesIO(ranz.compress(memory(array))), **keywords).readinto(array)
    return memory(array)


every_call = pytest.mark.parametrize(
    "call", [one_shot, incrementally, written, decompressed_into, read_into]
)


@every_call
@pytest.mark.parametrize(
    "array",
    [
        GRID.T,
        memoryview(GRID.T),
        GRID.astype("M8[s]").T,
        np.asfortranarray(GRID.reshape(2, 3, 4)),
        pd.DataFrame({"a": [1, 2, 3], "b": [4, 5, 6]}).to_numpy().copy("K"),
    ],
)
def test_the_caller_is_warned_unless_memory_order_is_meant(call, array):
    with pytest.warns(ranz.MemoryOrderWarning, match="memory_order=True") as given:
        assert call(array) == memory(array)
    assert [warning.filename for warning in given] == [__file__]
    assert call(array, memory_order=True) == memory(array)


@every_call
@pytest.mark.parametrize("shape", [(), (5,), (1, 5), (5, 1), (0, 3), (1, 5, 1)])
def test_an_array_that_is_in_both_orders_gives_no_warning(call, shape):
    array = np.ones(shape, order="F")
    assert call(array) == array.tobytes()


@every_call
def test_an_array_in_neither_order_is_refused(call):
    for array in (GRID.T[::2], GRID.reshape(2, 3, 4).transpose(1, 0, 2)):
        with pytest.raises(BufferError):
            call(array, memory_order=True)


def test_hosts_that_record_the_order_give_no_warning():
    array, codec = np.arange(60_000.0).reshape(200, 300).T, Ranz()
    assert (codec.decode(codec.encode(array), np.empty_like(array)) == array).all()
    with ranz.open(archive := io.BytesIO(), "w") as file:
        pickle.dump(array, file, 5)
    assert (pickle.load(ranz.open(io.BytesIO(archive.getvalue()))) == array).all()


def test_a_warning_that_is_raised_does_not_spoil_the_archive():
    with ranz.open(archive := io.BytesIO(), "w") as file:
        with pytest.raises(ranz.MemoryOrderWarning):
            file.write(GRID.T)
        file.write(GRID)
    assert archive.getvalue() == ranz.compress(GRID)
