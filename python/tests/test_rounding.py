"""Another library may have changed the rounding mode, which new threads inherit."""

import platform
import sys

import pytest

from support import ROOT, python

# Upwards, downwards and towards zero, as fenv.h numbers them.
MODES = {"x86_64": [0x800, 0x400, 0xC00], "aarch64": [0x400000, 0x800000, 0xC00000]}


@pytest.mark.skipif(
    sys.platform != "linux" or platform.machine() not in MODES, reason="needs fenv.h's numbers"
)
@pytest.mark.parametrize("direction", range(3), ids=["up", "down", "to zero"])
def test_results_are_the_same_in_any_rounding_mode(direction):
    script = """
        import array, ctypes, pathlib, random, sys
        from concurrent.futures import ThreadPoolExecutor
        import ranz

        choose, mode = random.Random(1), int(sys.argv[1])
        decimals = array.array("d", (choose.randrange(10**5) / 100 for _ in range(50_000)))
        contents = [decimals.tobytes(), pathlib.Path(sys.argv[2]).read_bytes() * 4]
        counts = [[choose.randrange(1, 1 << bits) for _ in range(200)] for bits in range(2, 30)]

        def results():
            archives = []
            for content in contents:
                for level, threads in [(1, 1), (6, 1), (6, 2), (7, 1)]:
                    options = dict(level=level, threads=threads, block_size=128 << 10)
                    archives.append(archive := ranz.compress(content, **options))
                    compressor = ranz.RanzCompressor(**options)
                    assert compressor.compress(content) + compressor.flush() == archive
                    assert ranz.decompress(archive, threads=threads) == content
                    assert ranz.RanzDecompressor().decompress(archive) == content
            methods = ranz.NORMALISERS
            return archives, [ranz.normalise(row, 4096, way) for row in counts for way in methods]

        def sums(small=2.0**-60):
            return 1 + small, 1 - small

        expected, nearest, library = results(), sums(), ctypes.CDLL("libm.so.6")
        assert library.fesetround(mode) == 0
        print(results() == expected)
        with ThreadPoolExecutor(1, initializer=library.fesetround, initargs=[mode]) as pool:
            print(pool.submit(results).result() == expected)
        print(library.fegetround() == mode, sums() != nearest)
    """
    mode, text = MODES[platform.machine()][direction], ROOT / "corpus" / "files" / "log.jsonl"
    assert python(script, mode, text).split() == ["True"] * 4
