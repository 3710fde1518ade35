"""Stores arrays in Zarr with ranz and with its peers, and prints the sizes and the speeds.

Each array is a .npy file, and lies in a store in memory. ranz gets no filter and no hint, while
Blosc and pcodec are told the element type. It needs zarr, pcodec and an installed ranz.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, ZstdCodec
from zarr.codecs.numcodecs import PCodec

from ranz.zarr import RanzCodec

RUNS = 3

Figures = tuple[int, float, float]


def codecs() -> dict[str, dict[str, Any]]:
    """Each peer at the level that Zarr gives it by default."""
    return {
        "ranz": {"compressors": RanzCodec()},
        "ranz 2": {"compressors": RanzCodec(level=2)},
        "Blosc": {"compressors": BloscCodec(cname="zstd", shuffle="shuffle")},
        "Zstd": {"compressors": ZstdCodec()},
        "pcodec": {"compressors": None, "serializer": PCodec()},
    }


def best_time(call: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def measure(values: Any, codec: dict[str, Any], is_whole: bool) -> Figures | None:
    """The bytes of the chunks, and the seconds to write and to read them."""
    if "serializer" in codec and (values.dtype.kind not in "iuf" or values.dtype.itemsize == 1):
        return None
    store: dict[str, Any] = {}
    chunks: Any = values.shape if is_whole else "auto"
    array = zarr.create_array(store, shape=values.shape, dtype=values.dtype, chunks=chunks, **codec)
    write = best_time(lambda: array.set_basic_selection(..., values))
    read = best_time(lambda: array[...])
    if np.asarray(array[...]).astype(values.dtype).tobytes() != values.tobytes():
        raise SystemExit(f"{codec} did not give the array back")
    return sum(len(chunk) for key, chunk in store.items() if key != "zarr.json"), write, read


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arrays", type=Path, nargs="+", metavar="ARRAY.npy")
    parser.add_argument("--whole", action="store_true", help="one chunk, not those Zarr chooses")
    args = parser.parse_args()
    # Zarr warns of every codec and dtype that its specification lacks.
    warnings.simplefilter("ignore")
    peers = codecs()
    row("Array", "Bytes", *peers)
    row("---", *["---:"] * (1 + len(peers)))
    timed: list[tuple[int, list[Figures]]] = []
    for path in args.arrays:
        values = np.load(path)
        found = [measure(values, codec, args.whole) for codec in peers.values()]
        row(path.stem, f"{values.nbytes:,}", *(f"{one[0]:,}" if one else "" for one in found))
        # Only the arrays that all can store count towards the speeds.
        if all(found):
            timed.append((values.nbytes, [one for one in found if one]))
    if timed:
        megabytes = sum(size for size, _ in timed) / 1e6
        for title, column in (("Write, MB/s", 1), ("Read, MB/s", 2)):
            seconds = np.sum([[one[column] for one in all_] for _, all_ in timed], axis=0)
            row(title, "", *(f"{megabytes / time_:,.0f}" for time_ in seconds))


if __name__ == "__main__":
    main()
