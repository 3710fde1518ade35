"""The limit on memory, archives that ask for too much, and memory that really runs out."""

import io
import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

import ranz
from support import ARCHIVE, TEXT, letters, python
from ways import WAYS

MIB = 1 << 20
CONTENT = letters(3 * MIB)
BLOCKS = ranz.compress(CONTENT, 1, block_size=MIB)
# An entropy node of nothing but zeros.
ZEROS = b"\x01\x02\x11\0\0"

every_way = pytest.mark.parametrize("way", WAYS)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and RLIMIT_AS")


def varint(value):
    return bytes([value & 127 | 128]) + varint(value >> 7) if value > 127 else bytes([value])


def frame(body):
    """One block of 16 MiB, whose checksum is that of zeros."""
    header = b"\xf9\xc1\x10\0\x20" + struct.pack("<II", len(body) - 1, zlib.crc32(bytes(16 * MIB)))
    return b"\xd2RNZ\x01" + header + struct.pack("<H", zlib.crc32(header) & 0xFFFF) + body


def one_column(length, child):
    return b"\x10\x01\x01\0\0\0" + varint(length) + b"\0\0" + child


# The innermost node is of line ends, so that each level would expand the one below.
FIELDS_IN_FIELDS = frame(one_column(48 * MIB, one_column(144 * MIB, b"\x01\x02\x51\x01\0")))
# Valid, and each of the nodes holds a copy of the block.
PLANES_IN_PLANES = frame(b"\x06\0" + b"\x86\0" * 7 + ZEROS)


def in_a_child(script, stdin=b""):
    """Run a script that has the archive, the ways, and the means to measure and limit memory."""
    start = f"""
        import io, re, resource, sys
        sys.path.insert(0, {str(Path(__file__).parent)!r})
        import ranz
        from ways import WAYS

        def status(name):
            with open("/proc/self/status") as file:
                return int(re.search(name + r":\\s*(\\d+)", file.read())[1]) << 10

        def leave(mib):
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            resource.setrlimit(resource.RLIMIT_AS, (status("VmSize") + (mib << 20), hard))

        def outcome(call, *args, **keywords):
            try:
                call(*args, **keywords)
            except (ranz.RanzError, MemoryError) as error:
                return type(error).__name__
            return "done"

        archive = sys.stdin.buffer.read()
    """
    return python(start + script, stdin=stdin)


def outcome_and_growth(way, archive, **keywords):
    """Return how decoding ends in a fresh process, and the bytes that it adds to the peak."""
    script = f"""
        decode = WAYS[{way!r}]
        decode(ranz.compress(b"imports are not counted"))
        before = status("VmRSS")
        print(outcome(decode, archive, **{keywords}), status("VmHWM") - before)
    """
    outcome, growth = in_a_child(script, archive).split()
    return outcome, int(growth)


@every_way
def test_the_limit_binds_only_the_call_that_has_it(way):
    decode = WAYS[way]
    for enough in (None, 8 * MIB, None):
        assert decode(BLOCKS, max_memory=enough) == CONTENT
        with pytest.raises(ranz.MemoryLimitError, match="512KiB.*max_memory") as caught:
            decode(BLOCKS, max_memory=MIB // 2)
        assert isinstance(caught.value, ranz.RanzError)


@pytest.mark.parametrize("threads", [1, 2])
def test_load_has_the_limit(threads):
    ranz.save(saved := io.BytesIO(), array := np.frombuffer(CONTENT, "u1"), level=1)
    loaded = ranz.load(io.BytesIO(saved.getvalue()), threads=threads, max_memory=8 * MIB)
    assert np.array_equal(loaded, array)
    with pytest.raises(ranz.MemoryLimitError):
        ranz.load(io.BytesIO(saved.getvalue()), threads=threads, max_memory=MIB // 2)


@every_way
def test_the_window_counts_unless_it_is_allowed_apart(way):
    archive = ranz.compress(CONTENT, 1, block_size=65536, long=4 * MIB)
    assert WAYS[way](archive, max_memory=2 * MIB, max_window=4 * MIB) == CONTENT
    with pytest.raises(ranz.MemoryLimitError):
        WAYS[way](archive, max_memory=2 * MIB)


def test_a_wrong_limit_is_refused(tmp_path):
    with pytest.raises(ValueError, match="max_memory must be from 0"):
        ranz.decompress(ARCHIVE, max_memory=-1)
    with pytest.raises(TypeError, match="max_memory must be an integer"):
        ranz.decompress(ARCHIVE, max_memory="1M")
    with pytest.raises(ranz.MemoryLimitError):
        ranz.decompress(ARCHIVE, max_memory=0)
    with pytest.raises(ValueError, match="only for reading"):
        ranz.open(tmp_path / "a.ranz", "w", max_memory=MIB)
    assert not (tmp_path / "a.ranz").exists()


def test_a_file_under_the_limit_is_not_held_whole():
    sizes = []

    class Watched(io.BytesIO):
        def read(self, size=-1):
            sizes.append(len(data := super().read(size)))
            return data

    assert ranz.open(Watched(ARCHIVE), max_memory=MIB).read() == TEXT
    assert max(sizes) < len(ARCHIVE) / 4


@on_linux
@every_way
def test_fields_inside_fields_are_refused_in_bounded_memory(way):
    assert len(FIELDS_IN_FIELDS) == 49
    outcome, growth = outcome_and_growth(way, FIELDS_IN_FIELDS)
    # The innermost node fits the block's budget, and the one round it does not.
    assert outcome == "RanzError" and growth < 200 * MIB
    outcome, growth = outcome_and_growth(way, FIELDS_IN_FIELDS, max_memory=32 * MIB)
    assert outcome == "MemoryLimitError" and growth < 32 * MIB


@on_linux
def test_the_limit_bounds_the_peak():
    outcome, growth = outcome_and_growth("decompress", PLANES_IN_PLANES)
    assert outcome == "done" and growth > 100 * MIB
    outcome, growth = outcome_and_growth("decompress", PLANES_IN_PLANES, max_memory=50 * MIB)
    assert outcome == "MemoryLimitError" and growth < 50 * MIB


@on_linux
@every_way
@pytest.mark.parametrize(
    "archive",
    [
        PLANES_IN_PLANES,
        frame(ZEROS) * 64,
        ranz.compress(bytes(128 * MIB), 1, long=True),
    ],
    ids=["nodes", "content", "window"],
)
def test_memory_that_runs_out_is_a_memory_error(way, archive):
    script = f"""
        decode, small = WAYS[{way!r}], ranz.compress(b"small")
        decode(small)
        for mib in (96, 40, 20, 4):
            leave(mib)
            print(outcome(decode, archive))
        print(decode(small) == b"small")
    """
    assert in_a_child(script, archive).split() == ["MemoryError"] * 4 + ["True"]


@on_linux
def test_input_or_output_that_a_coder_cannot_hold():
    script = """
        import random
        unused, noise = archive + bytes(96 << 20), random.randbytes(96 << 20)
        leave(48)
        print(outcome(ranz.RanzDecompressor().decompress, unused))
        print(outcome(ranz.RanzCompressor(1).compress, noise))
        print(outcome(ranz.compress, noise, 1))
    """
    assert in_a_child(script, ARCHIVE).split() == ["MemoryError"] * 3
