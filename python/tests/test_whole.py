"""compress, decompress and decompress_into."""

import array
import ctypes
import io
import mmap

import numpy as np
import pytest

import ranz
from support import ARCHIVE, BLOCK, ROOT, TEXT, flipped, letters

DTYPES = [
    *(code for code in np.typecodes["All"] if code not in "OSUVMm"),
    *("S5", "U3", "V7", "M8[ns]", "m8[s]", ">f4"),
    [("Odd", "i2"), ("time", "M8[D]")],
    [("Origin", "f4", 3), ("O", "u1")],
]


@pytest.mark.parametrize("size", [0, 1, 2, 255, 1 << 20, (1 << 20) + 1, 17 << 20])
@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_any_size_comes_back_and_threads_change_nothing(size, kind):
    content = letters(size)
    archive = ranz.compress(kind(content), 1)
    assert type(archive) is bytes
    assert archive == ranz.compress(kind(content), 1, threads=3)
    for threads in (0, 1, 2):
        assert ranz.decompress(kind(archive), threads=threads) == content


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
@pytest.mark.parametrize("order", "CF")
def test_arrays_of_every_dtype_are_taken_as_they_lie_in_memory(dtype, order):
    content = letters(600 * np.dtype(dtype).itemsize)
    values = np.frombuffer(content, dtype).reshape(20, 30, order=order)
    archive = ranz.compress(values, memory_order=True)
    assert archive == ranz.compress(content)
    out = np.zeros_like(values)
    assert ranz.decompress_into(archive, out, memory_order=True) == len(content)
    assert memoryview(out.ravel("K").view("u1")) == content


def test_other_buffers_are_accepted():
    content = letters(8)
    with mmap.mmap(-1, 8) as mapped:
        mapped[:] = content
        for buffer in [
            mapped,
            memoryview(b"-" + content)[1:],
            array.array("H", content),
            (ctypes.c_int * 2).from_buffer_copy(content),
            np.frombuffer(content, "i8")[0],
            np.frombuffer(content, "i8").reshape(()),
        ]:
            assert ranz.decompress(ranz.compress(buffer)) == content
    assert ranz.decompress(ranz.compress(np.zeros((3, 0)))) == b""


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        ("text", TypeError, "bytes-like object is required, not 'str'"),
        (7, TypeError, "bytes-like"),
        ([1, 2], TypeError, "bytes-like"),
        (None, TypeError, "bytes-like"),
        (np.arange(10)[::2], BufferError, "not contiguous"),
        (np.arange(10)[::-1], BufferError, "not contiguous"),
        (np.zeros(10, "M8[s]")[::2], BufferError, "not contiguous"),
        (memoryview(bytearray(9))[::3], BufferError, "not contiguous"),
        (np.array([{}, {}]), TypeError, "references"),
        (memoryview(np.array([{}, {}])), TypeError, "references"),
        (np.zeros(2, [("a", "i4"), ("b", "O")]), TypeError, "references"),
        (np.zeros(2, [("a", "M8[s]"), ("b", "O")]), TypeError, "references"),
        (np.array(["a", "b"], np.dtypes.StringDType()), TypeError, "references"),
        ((ctypes.py_object * 2)(), TypeError, "references"),
    ],
)
def test_anything_else_gets_a_clear_error(value, error, words):
    small = ranz.compress(b"ab")
    for call in [
        ranz.compress,
        ranz.decompress,
        lambda out: ranz.decompress_into(small, out),
        ranz.RanzCompressor().compress,
        ranz.RanzDecompressor().decompress,
    ]:
        with pytest.raises(error, match=words):
            call(value)


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"level": 0}, ValueError, "level must be from 1 to 9, not 0"),
        ({"level": -1}, ValueError, "level must be from 1 to 9, not -1"),
        ({"level": 262}, ValueError, "not 262"),
        ({"level": "6"}, TypeError, "level must be an integer, not str"),
        ({"compresslevel": 10}, ValueError, "not 10"),
        ({"level": 6, "compresslevel": 1}, TypeError, "not both"),
        ({"threads": -1}, ValueError, "threads must be"),
        ({"block_size": 255}, ValueError, "block_size must be from 256"),
        ({"long": 27}, ValueError, "long must be from 1024"),
        ({"models": "words"}, ValueError, "choose from all"),
        ({"normaliser": "best"}, ValueError, "choose from optimal"),
    ],
)
def test_a_wrong_keyword_is_named(keywords, error, words):
    with pytest.raises(error, match=words):
        ranz.compress(b"", **keywords)


@pytest.mark.parametrize(("compresslevel", "level"), [(1, 1), (9, 9), (0, 1), (-1, 6)])
def test_compresslevel_is_another_name_for_level(compresslevel, level):
    archive = ranz.compress(TEXT, level)
    assert ranz.compress(TEXT, compresslevel=compresslevel) == archive
    compressor = ranz.RanzCompressor(compresslevel=compresslevel)
    assert compressor.compress(TEXT) + compressor.flush() == archive
    for call, mode in [(ranz.RanzFile, "w"), (ranz.open, "wb"), (ranz.open, "wt")]:
        with call(written := io.BytesIO(), mode, compresslevel) as file:
            file.write(TEXT.decode() if "t" in mode else TEXT)
        assert written.getvalue() == archive
    assert ranz.open(io.BytesIO(archive), compresslevel=compresslevel).read() == TEXT


def test_into_fills_the_start_and_touches_nothing_else():
    out = bytearray(b"-" * 6)
    assert ranz.decompress_into(ranz.compress(b"abc"), memoryview(out)[1:]) == 3
    assert out == b"-abc--"
    with pytest.raises(ranz.OutputTooLargeError, match="7 bytes, but the buffer only 6"):
        ranz.decompress_into(ranz.compress(b"1234567"), out)
    assert out == b"-abc--"


def test_into_refuses_memory_that_it_must_not_change():
    for out in (bytes(9), np.frombuffer(bytes(9), "u1")):
        with pytest.raises(TypeError, match="read-only"):
            ranz.decompress_into(ranz.compress(b"abc"), out)
    shared = bytearray(ranz.compress(b"abc"))
    with pytest.raises(ValueError, match="overlaps"):
        ranz.decompress_into(shared, shared)
    shared.clear()  # No export is left behind.


def test_max_output_is_exact():
    assert ranz.decompress(ARCHIVE, max_output=len(TEXT)) == TEXT
    with pytest.raises(ranz.OutputTooLargeError):
        ranz.decompress(ARCHIVE, max_output=len(TEXT) - 1)
    with pytest.raises(ranz.OutputTooLargeError):
        ranz.decompress_into(ARCHIVE, bytearray(len(TEXT)), max_output=0)


def test_concatenated_archives_give_their_contents():
    assert ranz.decompress(ARCHIVE + ranz.compress(b"") + ranz.compress(b"!")) == TEXT + b"!"


def test_every_cut_is_an_eof_error_and_a_ranz_error():
    archive = ranz.compress(TEXT[:900], block_size=256)
    for size in range(len(archive)):
        with pytest.raises(EOFError, match="truncated") as caught:
            ranz.decompress(archive[:size])
        assert isinstance(caught.value, ranz.RanzError)


def test_no_changed_byte_gives_other_content():
    content = TEXT[:900]
    archive, refused = ranz.compress(content, block_size=256), 0
    for at in range(len(archive)):
        try:
            assert ranz.decompress(flipped(archive, at)) == content
        except ranz.RanzError:
            refused += 1
    # A few bits, such as padding, mean nothing.
    assert refused > 0.95 * len(archive)


def test_a_fault_is_described():
    for archive, words in [
        (b"\x1f\x8b\x08 and so on", "gzip"),
        (ARCHIVE + b"rubbish", f"rubbish at offset {len(ARCHIVE)}"),
        (flipped(ARCHIVE, BLOCK), "offset"),
    ]:
        with pytest.raises(ranz.RanzError, match=words):
            ranz.decompress(archive)


def test_a_failed_call_leaves_nothing_for_the_next():
    with pytest.raises(ranz.RanzError):
        ranz.decompress(flipped(ARCHIVE, BLOCK))
    assert ranz.decompress(ARCHIVE) == TEXT
    assert ranz.compress(TEXT, 1) != ranz.compress(TEXT, 6)
    assert ranz.compress(TEXT, block_size=BLOCK) == ARCHIVE


def test_the_golden_archives_decode_alike_in_every_way():
    paths = list((ROOT / "tests" / "golden" / "v1").iterdir())
    assert paths
    for path in paths:
        with ranz.open(path) as file:
            assert b"".join(file) == ranz.decompress(path.read_bytes())
