"""What the tests share."""

import random
import subprocess
import sys
import textwrap
from pathlib import Path

import ranz

ROOT = Path(__file__).parents[2]
SAMPLES = sorted((ROOT / "corpus" / "files").iterdir())
TEXT = (ROOT / "corpus" / "files" / "log.jsonl").read_bytes()
BLOCK = 4096
# Of many blocks, and so with an index.
ARCHIVE = ranz.compress(TEXT, block_size=BLOCK)


def letters(size: int) -> bytes:
    """Content that compresses, but not by repeats."""
    return random.Random(size).randbytes(size).translate(b"etaoin s" * 32)


def flipped(archive: bytes, at: int) -> bytes:
    return archive[:at] + bytes([archive[at] ^ 1]) + archive[at + 1 :]


def python(script: str, *args: object, stdin: bytes = b"") -> str:
    """Run a script in a fresh process, and return what it prints."""
    command = [sys.executable, "-W", "error", "-c", textwrap.dedent(script), *map(str, args)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return done.stdout.decode().strip()
