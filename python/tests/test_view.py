"""The files of ranz::, with caches, in pickles and for writing."""

import io
import pickle

import dask.dataframe as dd
import fsspec
import numpy as np
import pandas as pd
import pytest

import ranz
from support import ARCHIVE, BLOCK, TEXT, flipped, python

CACHES = ["simplecache", "filecache", "blockcache"]
# fsspec never closes the file that it maps for blockcache.
pytestmark = pytest.mark.filterwarnings(
    "ignore:(?s).*unclosed file.*cache-storage:pytest.PytestUnraisableExceptionWarning",
    "ignore:unclosed file.*cache-storage:ResourceWarning",
)


@pytest.fixture(params=["ranz::{}::", "{}::ranz::"])
def order(request):
    return request.param


@pytest.fixture(params=CACHES)
def cached(request, order, tmp_path):
    """The start of a URL, and its options."""
    options = {request.param: {"cache_storage": str(tmp_path / "cache-storage")}}
    return order.format(request.param), options


@pytest.mark.parametrize("name", ["blob", "log.ranz"])
@pytest.mark.parametrize("is_remote", [False, True])
def test_a_cache_gives_the_content(cached, server, tmp_path, name, is_remote):
    (prefix, options), path = cached, tmp_path / name
    path.write_bytes(ARCHIVE)
    url = prefix + (server.put(name, ARCHIVE) if is_remote else f"file://{path}")
    for _ in range(2):
        server.sent.clear()
        with fsspec.open(url, **options) as file:
            assert (file.seek(BLOCK), file.read(9)) == (BLOCK, TEXT[BLOCK:][:9])
            assert (file.seek(0), file.read()) == (0, TEXT)
        assert file.closed
        with fsspec.open_files(url, **options) as files:
            assert [file.read() for file in files] == [TEXT]
        with fsspec.open(url, "rt", **options) as file:
            assert list(file) == TEXT.decode().splitlines(keepends=True)
    assert not server.sent


@pytest.mark.parametrize("name", ["blob", "new/log.ranz"])
def test_a_cache_takes_writes(cached, tmp_path, name):
    (prefix, options), path = cached, tmp_path / name
    with fsspec.open(f"{prefix}file://{path}", "wb", **options) as file:
        file.write(TEXT)
    assert path.read_bytes() == ranz.compress(TEXT)
    with fsspec.open_files([f"{prefix}file://{path}"], "wb", **options) as files:
        files[0].write(b"other")
    assert path.read_bytes() == ranz.compress(b"other")


def test_blockcache_keeps_part_of_the_content_and_none_that_is_damaged(tmp_path):
    content, storage = TEXT * 20, str(tmp_path / "cache-storage")
    (path := tmp_path / "a.ranz").write_bytes(flipped(ARCHIVE, BLOCK) + ARCHIVE * 19)
    cache = fsspec.filesystem("blockcache", target_protocol="ranz", cache_storage=storage)
    for _ in range(2):
        with cache.open(path, block_size=BLOCK) as file:
            with pytest.raises(ranz.RanzError):
                file.read()
            assert (file.seek(-99, 2), file.read()) == (len(content) - 99, content[-99:])
            assert 1 <= len(file.cache.blocks) <= 2


def test_no_descriptor_is_lent(tmp_path):
    for mode in ("wb", "rb"):
        with (
            fsspec.open(f"ranz::{tmp_path}/a.ranz", mode) as file,
            pytest.raises(io.UnsupportedOperation),
        ):
            file.fileno()
    with fsspec.open(f"ranz::{tmp_path}/a.ranz", "wb") as file:
        np.save(file, np.eye(3))
    with fsspec.open(f"ranz::{tmp_path}/a.ranz") as file:
        assert (np.load(file) == np.eye(3)).all()


@pytest.mark.parametrize("source", ["file", "memory", "http", "streamed", *CACHES])
@pytest.mark.parametrize("position", [0, BLOCK + 7, len(TEXT)])
def test_a_pickled_file_goes_on_from_its_position(server, tmp_path, source, position):
    options = {name: {"cache_storage": str(tmp_path / "cache-storage")} for name in CACHES}
    url = server.put("a.ranz", ARCHIVE, "streamed" if source == "streamed" else "ranges")
    if source in ("file", "memory"):
        fsspec.filesystem(source).pipe(url := f"{source}://{tmp_path}/a.ranz", ARCHIVE)
    url, options = (
        (f"{source}::{url}", {source: options[source]}) if source in CACHES else (url, {})
    )
    with fsspec.open(f"ranz::{url}", **options) as file:
        file.read(position)
        with pickle.loads(pickle.dumps(file)) as copy:
            assert (copy.tell(), copy.read()) == (position, TEXT[position:])
        assert file.read() == TEXT[position:]


def test_a_pickled_file_keeps_its_limits_and_its_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.ranz").write_bytes(ARCHIVE)
    with fsspec.open("ranz://a.ranz") as file, fsspec.open("ranz://a.ranz", max_output=9) as bound:
        whole, limited = pickle.dumps(file), pickle.dumps(bound)
    monkeypatch.chdir(tmp_path.parent)
    script = "import pickle, sys\nwith pickle.load(sys.stdin.buffer) as f: print(len(f.read()))"
    assert python(script, stdin=whole) == str(len(TEXT))
    with pickle.loads(limited) as file, pytest.raises(ranz.OutputTooLargeError):
        file.read()
    with (
        fsspec.open(f"ranz::{tmp_path}/b", "wb") as file,
        pytest.raises(TypeError, match="writing"),
    ):
        pickle.dumps(file)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_pandas_writes_and_appends(table, tmp_path, monkeypatch, encoding):
    monkeypatch.chdir(tmp_path)
    keywords = {"index": False, "encoding": encoding}
    table.to_csv("ranz://x.csv.ranz", storage_options={"level": 2}, **keywords)
    text = table.to_csv(index=False)
    assert (tmp_path / "x.csv.ranz").read_bytes() == ranz.compress(text.encode(encoding), 2)
    table.to_csv("ranz://x.csv.ranz", mode="a", header=False, **keywords)
    twice = pd.concat([table] * 2, ignore_index=True)
    assert pd.read_csv("ranz://x.csv.ranz", encoding=encoding).equals(twice)


def test_pandas_writes_a_bare_name_uncompressed(table, tmp_path):
    table.to_csv(path := tmp_path / "x.csv.ranz")
    assert path.read_bytes() == table.to_csv().encode()


@pytest.mark.parametrize(("name", "is_single"), [("*.csv.ranz", False), ("one.csv.ranz", True)])
def test_dask_writes(table, tmp_path, name, is_single):
    url = f"ranz://{tmp_path}/new/{name}"
    dd.from_pandas(table, npartitions=3).to_csv(url, single_file=is_single, index=False)
    archives = list((tmp_path / "new").glob(name))
    assert len(archives) == (1 if is_single else 3)
    assert all(ranz.decompress(path.read_bytes()).startswith(b"row,") for path in archives)
    assert list(dd.read_csv(url).compute().square) == list(table.square)


def test_files_can_be_put_moved_and_removed(tmp_path):
    view, folder = fsspec.filesystem("ranz"), tmp_path / "folder"
    view.mkdir(folder)
    (folder / "plain").write_bytes(TEXT)
    view.put(str(folder / "plain"), f"{folder}/a.ranz")
    view.mv(f"{folder}/a.ranz", f"{folder}/b.ranz")
    view.pipe(f"{folder}/c.ranz", b"piped")
    assert [ranz.decompress(p.read_bytes()) for p in sorted(folder.glob("*.*"))] == [TEXT, b"piped"]
    with pytest.raises(OSError, match="not empty"):
        view.rm(str(folder), recursive=True)
    assert list(folder.iterdir()) == [folder / "plain"]


def test_a_transaction_writes_all_or_nothing(tmp_path):
    view, path = fsspec.filesystem("ranz"), tmp_path / "a.ranz"
    with pytest.raises(KeyError), view.transaction:
        view.pipe_file(path, TEXT)
        raise KeyError
    with view.transaction:
        view.pipe_file(path, TEXT)
        assert not path.exists()
    assert path.read_bytes() == ranz.compress(TEXT)


@pytest.mark.parametrize(
    ("mode", "options", "error"),
    [("wb", {"level": 10}, ValueError), ("w+b", {}, ValueError), ("xb", {}, FileExistsError)],
)
def test_a_wrong_argument_leaves_the_archive_alone(tmp_path, mode, options, error):
    (path := tmp_path / "a.ranz").write_bytes(ARCHIVE)
    with pytest.raises(error):
        fsspec.filesystem("ranz", **options).open(path, mode)
    assert path.read_bytes() == ARCHIVE
