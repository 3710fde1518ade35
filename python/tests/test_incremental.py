"""RanzCompressor and RanzDecompressor."""

import pytest

import ranz
from support import ARCHIVE, BLOCK, TEXT, flipped, letters


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


@pytest.mark.parametrize("size", [1, 1000, BLOCK, 1 << 20])
def test_the_size_of_the_pieces_changes_nothing(size):
    compressor = ranz.RanzCompressor(block_size=BLOCK)
    assert b"".join(map(compressor.compress, pieces(TEXT, size))) + compressor.flush() == ARCHIVE
    decompressor = ranz.RanzDecompressor()
    assert b"".join(map(decompressor.decompress, pieces(ARCHIVE, size))) == TEXT
    assert (decompressor.eof, decompressor.needs_input) == (True, False)


@pytest.mark.parametrize("level", [1, 9])
def test_a_block_flush_makes_all_so_far_decodable(level):
    compressor, decompressor = ranz.RanzCompressor(level), ranz.RanzDecompressor()
    for line in TEXT.splitlines()[:20]:
        coded = compressor.compress(line) + compressor.flush(compressor.FLUSH_BLOCK)
        assert decompressor.decompress(coded) == line
        assert (decompressor.eof, decompressor.needs_input) == (False, True)
    assert decompressor.decompress(compressor.flush()) == b""
    assert decompressor.eof


def test_nothing_can_follow_the_end():
    compressor, decompressor = ranz.RanzCompressor(), ranz.RanzDecompressor()
    with pytest.raises(ValueError, match="mode"):
        compressor.flush(0)
    decompressor.decompress(compressor.flush() + b"next")
    assert decompressor.unused_data == b"next"
    for call in (compressor.flush, lambda: compressor.compress(b"more")):
        with pytest.raises(ValueError, match="finished"):
            call()
    with pytest.raises(EOFError):
        decompressor.decompress(b"more")


@pytest.mark.parametrize("limit", [777, BLOCK, len(TEXT)])
def test_max_length_holds_the_rest_back(limit):
    decompressor, archive = ranz.RanzDecompressor(), bytearray(ARCHIVE + b"next")
    given = [decompressor.decompress(archive, 0)]
    archive.clear()
    while not decompressor.eof:
        assert (decompressor.needs_input, decompressor.unused_data) == (False, b"")
        given.append(decompressor.decompress(b"", limit))
    assert given == [b"", *pieces(TEXT, limit)]
    assert decompressor.unused_data == b"next"


def test_one_long_piece():
    content, compressor = letters(17 << 20), ranz.RanzCompressor(1)
    archive = compressor.compress(content) + compressor.flush()
    assert ranz.RanzDecompressor().decompress(archive) == content


def test_a_cut_archive_never_reaches_eof():
    decompressor = ranz.RanzDecompressor()
    assert decompressor.decompress(ARCHIVE[:-1]) == TEXT
    assert (decompressor.eof, decompressor.needs_input) == (False, True)


def test_after_damage_every_call_fails():
    decompressor = ranz.RanzDecompressor()
    for data in (flipped(ARCHIVE, BLOCK), b"", ARCHIVE):
        with pytest.raises(ranz.RanzError):
            decompressor.decompress(data)
        assert not decompressor.eof


def test_max_output_counts_all_calls():
    decompressor = ranz.RanzDecompressor(max_output=len(TEXT) - 1)
    with pytest.raises(ranz.OutputTooLargeError):
        list(map(decompressor.decompress, pieces(ARCHIVE, 100)))
