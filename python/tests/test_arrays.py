"""save and load."""

import io
import pickle

import numpy as np
import pytest

import ranz
from support import flipped

CUBE = np.arange(6000).reshape(2, 3, 1000)
PADDED = np.dtype([("tag", "u1"), ("point", ">f8", 3), ("inner", [("day", "M8[D]")])], align=True)


def saved(array, **keywords):
    ranz.save(file := io.BytesIO(), array, **keywords)
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def with_header(header):
    return b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header.encode()


@pytest.mark.parametrize(
    "array",
    [
        *(CUBE.astype(code) for code in ("?", ">i4", "f2", "c16", "M8[ns]", "m8[s]", "S4", ">U4")),
        CUBE.astype(PADDED),
        np.ones((2, 2), [("größe", "f4"), ("重さ", "i2")]),
        np.ones((2, 2), [(f"column {number}", "u1") for number in range(4000)]),
        np.array(2.5),
        np.ones((), PADDED),
        np.zeros((3, 0, 2)),
        np.zeros(3, []),
    ],
    ids=lambda array: f"{array.dtype.str}{array.shape}",
)
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("threads", [1, 2])
def test_dtype_shape_and_order_are_kept(array, order, threads):
    array = array.copy(order)
    back = ranz.load(io.BytesIO(saved(array, threads=threads)), threads=threads)
    assert (back.dtype, back.shape, back.flags.fnc) == (array.dtype, array.shape, array.flags.fnc)
    assert (back == array).all() and back.flags.writeable


@pytest.mark.parametrize(
    "value", [CUBE[:, ::2, ::-3], CUBE.transpose(1, 0, 2), np.broadcast_to(7, (3, 4)), [[1, 2]], 5]
)
def test_anything_else_that_makes_an_array_comes_back_in_c_order(value):
    back = ranz.load(io.BytesIO(saved(value)))
    assert np.array_equal(back, value) and back.flags.c_contiguous


def test_the_content_is_a_npy_file(tmp_path):
    ranz.save(path := tmp_path / "cube.npy.ranz", CUBE.T, level=2)
    assert path.read_bytes() == ranz.compress(npy(CUBE.T), 2)
    assert np.array_equal(ranz.load(path), CUBE.T)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([{}]), "references"),
        (np.zeros(2, [("a", "i4"), ("b", "O")]), "references"),
        (np.array(["a"], np.dtypes.StringDType()), "references"),
        (np.ma.masked_less([1, 2], 2), "mask"),
        (np.zeros(2, {"names": ["a", "b"], "formats": ["i4", "i4"], "offsets": [4, 0]}), "dtype"),
        (np.zeros(1, [(f"{number:0200}", "u1") for number in range(2000)]), "too many fields"),
    ],
)
def test_what_would_not_come_back_leaves_the_file_alone(tmp_path, array, words):
    (path := tmp_path / "a.ranz").write_bytes(b"before")
    with pytest.raises(TypeError, match=words):
        ranz.save(path, array)
    assert path.read_bytes() == b"before"


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (tmp_path / "sprung", "x")

    for content in (npy(np.array([Trap()])), pickle.dumps(Trap())):
        with pytest.raises(ValueError, match="no array"):
            ranz.load(io.BytesIO(ranz.compress(content)))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"plain text",
        npy(CUBE)[:-1],
        npy(CUBE) * 2,
        with_header("{'descr': ("),
        with_header("{[]: 1}"),
        with_header("{'descr': (), 'fortran_order': False, 'shape': ()}"),
        with_header(f"{{'descr': 'u1', 'fortran_order': False, 'shape': ({1 << 70},)}}"),
    ],
    ids=len,
)
def test_content_that_is_not_one_array_is_refused(content):
    with pytest.raises(ValueError, match="array"):
        ranz.load(io.BytesIO(ranz.compress(content)))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_fault_of_the_archive_keeps_its_exception(threads):
    archive = saved(CUBE, block_size=4096)
    for faulty, limits, error in [
        (archive[:-1], {}, ranz.TruncatedError),
        (flipped(archive, len(archive) // 2), {}, ranz.RanzError),
        (archive, {"max_output": CUBE.nbytes}, ranz.OutputTooLargeError),
    ]:
        with pytest.raises(error):
            ranz.load(io.BytesIO(faulty), threads=threads, **limits)
