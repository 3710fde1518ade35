"""The package against the command, which cargo builds unless RANZ_COMMAND names it."""

import io
import json
import os
import subprocess

import fsspec
import pytest

import ranz
from support import ROOT, SAMPLES, TEXT, letters


@pytest.fixture(scope="module")
def command():
    path = os.environ.get("RANZ_COMMAND")
    if not path:
        build = "cargo build --bin ranz --no-default-features --features cli --message-format json"
        lines = subprocess.check_output(build.split(), cwd=ROOT).splitlines()
        (path,) = filter(None, (json.loads(line).get("executable") for line in lines))
    return lambda *args, stdin=b"": subprocess.check_output([path, *args], input=stdin)


def test_the_versions_agree(command):
    assert command("--version").split()[1].decode() == ranz.__version__


@pytest.mark.parametrize("level", range(1, 10))
def test_each_level_writes_the_same_bytes(command, level):
    for path in SAMPLES:
        assert ranz.compress(path.read_bytes(), level) == command(f"-{level}", "-c", path)


@pytest.mark.parametrize("content", [b"", TEXT, letters(4 << 20), TEXT * 70], ids=len)
@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ([], {}),
        (["-1", "--block-size", "65536"], {"level": 1, "block_size": 65536, "threads": 2}),
        (["-1", "--long"], {"level": 1, "long": True}),
        (["--long=1M"], {"long": 1 << 20, "threads": 2}),
        (["-2", "--rsyncable"], {"level": 2, "rsyncable": True}),
        (["-3", "--models", "entropy"], {"level": 3, "models": "entropy"}),
        (["-1", "--normaliser", "giesen"], {"level": 1, "normaliser": "giesen"}),
    ],
)
def test_every_way_of_writing_gives_the_same_bytes(command, content, flags, keywords):
    expected = command("-c", *flags, stdin=content)
    assert ranz.compress(content, **keywords) == expected
    assert ranz.compress(bytearray(content), **keywords) == expected

    compressor = ranz.RanzCompressor(**keywords)
    pieces = [content[:5], bytearray(content[5:300_000]), content[300_000:]]
    assert b"".join(map(compressor.compress, pieces)) + compressor.flush() == expected

    for mode, data, text in [("wb", content, {}), ("wt", content.decode(), {"newline": ""})]:
        archive = io.BytesIO()
        with ranz.open(archive, mode, **text, **keywords) as file:
            file.write(data)
        assert archive.getvalue() == expected


def test_the_command_fits_the_window_to_a_file_but_not_to_a_pipe(command, tmp_path):
    (path := tmp_path / "log").write_bytes(TEXT)
    flags = ["-c", "--long", "--block-size", "4096"]
    archive = ranz.compress(TEXT, block_size=4096, long=True)
    assert archive == command(*flags, stdin=TEXT)
    assert ranz.decompress(command(*flags, path), max_window=2 * len(TEXT)) == TEXT
    with pytest.raises(ranz.RanzError, match="max_window"):
        ranz.decompress(archive, max_window=2 * len(TEXT))


def test_fsspec_writes_the_same_bytes(command, tmp_path):
    with fsspec.open(tmp_path / "log.ranz", "wt", compression="infer", newline="") as file:
        file.write(TEXT.decode())
    assert (tmp_path / "log.ranz").read_bytes() == command("-c", stdin=TEXT)


def test_the_command_reads_what_was_flushed_and_appended(command, tmp_path):
    for _ in range(2):
        with ranz.open(tmp_path / "log.ranz", "a") as file:
            file.write(TEXT)
            file.flush()
            file.write(b"end")
    assert command("-dc", tmp_path / "log.ranz") == (TEXT + b"end") * 2
