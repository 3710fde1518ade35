"""Times calls from Python against the same calls in Rust, and two Python threads against one.

The sides take turns, and each ratio is the median over those turns, so that a machine whose speed
drifts favours neither. Two Rust processes against one show what the machine allows. It needs
Linux, cargo, NumPy and an installed ranz.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import ranz

CRATE = Path(__file__).parent.parent
MIB = 1 << 20
# Long enough that handing over a turn costs nothing, and short enough to follow the drift.
TURN_SECONDS = 0.02
LEAST_TURNS = 3

Call = Callable[[], object]


class Library:
    """A process that makes the calls in Rust."""

    def __init__(self, stack: ExitStack, path: Path, level: int) -> None:
        command = ["cargo", "run", "-q", "--release", "--example", "library", str(path), str(level)]
        pipe = subprocess.PIPE
        self.process = stack.enter_context(
            subprocess.Popen(command, cwd=CRATE, stdin=pipe, stdout=pipe, text=True)
        )
        self.repeat("decompress", 1)  # Waits for the build.

    def repeat(self, name: str, count: int) -> None:
        assert self.process.stdin and self.process.stdout
        print(name, count, file=self.process.stdin, flush=True)
        if not self.process.stdout.readline():
            raise SystemExit("the Rust side has failed")


def repeat(call: Call, count: int) -> None:
    for _ in range(count):
        call()


def timed(call: Call) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def take_turns(sides: list[Call], seconds: float) -> list[list[float]]:
    turns: list[list[float]] = []
    end = time.perf_counter() + seconds
    while len(turns) < LEAST_TURNS or time.perf_counter() < end:
        turns.append([timed(side) for side in sides])
    return turns


def ratio(turns: list[list[float]], over: int, under: int) -> float:
    return median(turn[over] / turn[under] for turn in turns)


def compare(name: str, call: Call, libraries: list[Library], size: int, seconds: float) -> str:
    count = max(1, round(TURN_SECONDS / min(timed(call), timed(call))))
    python = partial(repeat, call, count)
    rust = [partial(library.repeat, name, count) for library in libraries]

    # Cores may differ in speed, so both sides get the same one.
    cores = os.sched_getaffinity(0)
    for process in (0, libraries[0].process.pid):
        os.sched_setaffinity(process, {min(cores)})
    alone = take_turns([rust[0], python], seconds)
    speeds = [size * count / 1e6 / median(side) for side in zip(*alone, strict=True)]

    # Here each has a core, as a scheduler is slow to part two threads that start on one.
    os.sched_setaffinity(libraries[1].process.pid, {max(cores)})
    with ThreadPoolExecutor(1, initializer=os.sched_setaffinity, initargs=(0, {max(cores)})) as far:

        def in_sequence(here: Call, there: Call) -> None:
            here()
            far.submit(there).result()

        def together(here: Call, there: Call) -> None:
            running = far.submit(there)
            here()
            running.result()

        ways = (in_sequence, together)
        pairs = take_turns(
            [partial(way, *calls) for calls in ([python, python], rust) for way in ways], seconds
        )
    os.sched_setaffinity(0, cores)
    return (
        f"{speeds[0]:,.0f} | {speeds[1]:,.0f} | {ratio(alone, 0, 1):.0%} "
        f"| {ratio(pairs, 0, 1):.2f} | {ratio(pairs, 2, 3):.2f}"
    )


def measure(content: bytes, level: int, seconds: float) -> None:
    archive = ranz.compress(content, level)
    array = np.frombuffer(content, np.uint8).copy()
    calls: list[tuple[str, str, Call]] = [
        ("compress", " bytes", partial(ranz.compress, content, level)),
        ("compress", " an array", partial(ranz.compress, array, level)),
        ("decompress", "", partial(ranz.decompress, archive)),
        ("decompress_into", "", partial(ranz.decompress_into, archive, array)),
    ]
    with ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "content")
        path.write_bytes(content)
        libraries = [Library(stack, path, level) for _ in range(2)]
        for name, what, call in calls:
            figures = compare(name, call, libraries, len(content), seconds)
            print(f"| {len(content) // MIB} | {level} | `{name}`{what} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="cut or repeated to each size")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1, 8, 64], help="in MiB")
    parser.add_argument("--levels", type=int, nargs="+", default=[1, 6])
    parser.add_argument("--seconds", type=float, default=1, help="for each comparison")
    args = parser.parse_args()
    sample = args.file.read_bytes()
    print("| MiB | Level | Call | Rust, MB/s | Python, MB/s | Share | 2 threads | 2 in Rust |")
    print("| ---: | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    for size in (mib * MIB for mib in args.sizes):
        for level in args.levels:
            measure((sample * (size // len(sample) + 1))[:size], level, args.seconds)


if __name__ == "__main__":
    main()
