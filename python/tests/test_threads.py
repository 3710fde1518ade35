"""Other threads, and signals."""

import contextlib
import io
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ranz
from support import letters, python

CONTENT = letters(2 << 20)
ARCHIVE = ranz.compress(CONTENT, 3)


@contextlib.contextmanager
def meanwhile(step):
    """Repeat a step on another thread, which gives up the GIL after each."""
    stop = threading.Event()

    def repeat():
        while not stop.wait(1e-5):
            step()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(repeat)
        try:
            yield
        finally:
            stop.set()
            running.result()


def incrementally(data, level):
    compressor = ranz.RanzCompressor(level)
    return compressor.compress(data) + compressor.flush()


@pytest.mark.parametrize(
    "call",
    [
        lambda: ranz.compress(CONTENT),
        lambda: ranz.decompress(ARCHIVE),
        lambda: ranz.decompress_into(ARCHIVE, bytearray(len(CONTENT))),
        lambda: incrementally(CONTENT, 3),
        lambda: ranz.RanzDecompressor().decompress(ARCHIVE),
        lambda: ranz.open(io.BytesIO(ARCHIVE)).read(1),
    ],
)
def test_other_threads_run_during_a_call(call):
    steps, interval = [], sys.getswitchinterval()
    # With this, the GIL changes hands only when it is given up.
    sys.setswitchinterval(1000)
    try:
        with meanwhile(lambda: steps.append(None)):
            steps.clear()
            assert any(call() and steps for _ in range(200))
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("compress", [ranz.compress, incrementally])
@pytest.mark.parametrize("level", [1, 3, 6])
@pytest.mark.parametrize("size", [500_000, len(CONTENT)])
def test_content_that_changes_gives_a_sound_archive(compress, level, size):
    original = np.frombuffer(CONTENT[:size], "u1")
    values = original.copy()
    # A read-only view is no promise that the memory stays as it is.
    view = memoryview(values).toreadonly()
    with meanwhile(lambda: np.bitwise_xor(values, 0x80, out=values)):
        for _ in range(8):
            restored = np.frombuffer(ranz.decompress(compress(view, level)), "u1")
            assert (restored & 0x7F == original).all()


def test_an_archive_that_changes_gives_its_content_or_an_error():
    archive = np.frombuffer(ARCHIVE, "u1").copy()

    def spoil_and_mend():
        for _ in range(2):
            np.invert(archive[100:], out=archive[100:])

    with meanwhile(spoil_and_mend):
        for _ in range(100):
            with contextlib.suppress(ranz.RanzError):
                assert ranz.decompress(archive) == CONTENT


def test_an_output_that_changes_does_not_upset_the_decoder():
    archive, out = ranz.compress(CONTENT[:1000] * 2000), np.zeros(2_000_000, "u1")
    with meanwhile(lambda: out.fill(0xFF)):
        for _ in range(50):
            assert ranz.decompress_into(archive, out) == len(out)


def test_a_buffer_cannot_be_resized_under_a_call():
    data, refusals = bytearray(CONTENT), []

    def resize():
        try:
            data.append(0)
            data.pop()
        except BufferError as error:
            refusals.append(error)

    with meanwhile(resize):
        assert any(ranz.compress(data) and refusals for _ in range(200))


def test_threads_can_share_a_file():
    pieces = [bytes([value]) * 100_000 for value in range(40)]
    with ranz.open(archive := io.BytesIO(), "w", level=1) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.write, pieces))
    archive.seek(0)
    with ranz.open(archive) as file, ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(file.read, map(len, pieces))) == pieces


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that signals")
@pytest.mark.parametrize(
    "call",
    [
        "ranz.compress(text, 9)",
        "ranz.compress(text, 9, threads=2)",
        "ranz.compress(text, 6)",
        "ranz.decompress(archive)",
        "ranz.decompress_into(archive, text)",
        "ranz.RanzCompressor(9).compress(text)",
        "ranz.RanzDecompressor().decompress(archive)",
        "ranz.open(io.BytesIO(archive)).read()",
        "with ranz.open(io.BytesIO(), 'w', level=9) as file: file.write(text)",
    ],
)
def test_ctrl_c_ends_a_long_call(call):
    # The profiler tells a call that raised from one that finished before the handler ran.
    script = f"""
        import io, random, signal, sys, ranz
        piece = random.Random(1).randbytes(1 << 20).translate(b"etaoin s" * 32)
        text = bytearray(piece) * 256
        # Signals are looked for 20 times a second. Short blocks make decoding last longer on any CPU.
        archive = ranz.compress(text, 1, block_size=1024, threads=0)

        def watch(frame, event, function):
            if event == "c_call" and function.__name__.startswith(("compr", "decompr", "write")):
                signal.setitimer(signal.ITIMER_PROF, 0.01)
            if event == "c_exception":
                print("stopped inside", function.__name__)

        signal.signal(signal.SIGPROF, signal.default_int_handler)
        sys.setprofile(watch)
        try:
            {call}
        except KeyboardInterrupt:
            sys.setprofile(None)
            text.clear()
            assert ranz.decompress(ranz.compress(piece, 1)) == piece
    """
    assert python(script).startswith("stopped inside")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit that counts threads")
@pytest.mark.parametrize("threads", [1, 2])
def test_long_calls_work_where_no_thread_can_be_started(threads):
    script = f"""
        import io, os, resource, threading, ranz
        resource.setrlimit(resource.RLIMIT_NPROC, (0, 0))
        if os.getuid() == 0:
            os.setuid(65534)  # The limit does not bind root.
        try:
            threading.Thread().start()
        except RuntimeError:
            print("no thread")
        for level, size in [(1, 17 << 20), (7, 100_000)]:
            content, options = b"01234567" * (size // 8), dict(level=level, threads={threads})
            archive = ranz.compress(content, **options)
            assert ranz.decompress(archive, threads={threads}) == content
            assert ranz.decompress_into(archive, bytearray(size), threads={threads}) == size
            with ranz.open(written := io.BytesIO(), "w", **options) as file:
                file.write(content)
            assert written.getvalue() == archive
            assert ranz.open(io.BytesIO(archive), threads={threads}).read() == content
    """
    assert python(script) == "no thread"


def test_the_interpreter_can_exit_under_a_call():
    script = """
        import io, threading, time, ranz
        content = bytearray(b"0123456789") * 2_000_000
        archive = ranz.compress(content, 1, block_size=4096)

        def for_ever(call):
            while True:
                call()

        def read():
            ranz.open(io.BytesIO(archive)).read(len(content))

        for call in (lambda: ranz.compress(content), read):
            threading.Thread(target=for_ever, args=[call], daemon=True).start()
        time.sleep(0.1)
        print("leaving")
    """
    assert python(script) == "leaving"
