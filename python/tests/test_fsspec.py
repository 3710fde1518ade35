"""The compression and the view, in the real fsspec, pandas and Dask."""

import io
import pickle
import zipfile
from typing import ClassVar

import dask
import dask.bag as db
import dask.dataframe as dd
import fsspec
import pandas as pd
import pytest
from fsspec.spec import AbstractBufferedFile

import ranz.fsspec
from support import ARCHIVE, BLOCK, TEXT, flipped, python


class Remote(fsspec.AbstractFileSystem):
    """Local files, fetched by ranges and read ahead as those of an object store are."""

    protocol = "remote"
    fetched: ClassVar[list[int]] = []

    def info(self, path, **keywords):
        return fsspec.filesystem("file").info(path)

    def _open(self, path, mode="rb", **keywords):
        return AbstractBufferedFile(self, path, mode, **keywords)

    def cat_file(self, path, start=None, end=None, **keywords):
        data = fsspec.filesystem("file").cat_file(path, start, end)
        self.fetched.append(len(data))
        return data


fsspec.register_implementation("remote", Remote)


@pytest.fixture(autouse=True)
def in_this_process():
    with dask.config.set({"scheduler": "sync", "dataframe.convert-string": False}):
        yield


def assert_same(frame, table):
    pd.testing.assert_frame_equal(frame.reset_index(drop=True), table, check_dtype=False)


@pytest.mark.parametrize(
    "imports",
    [
        "import fsspec, ranz",
        "import ranz, fsspec",
        "import ranz.fsspec, fsspec",
        "import ranz, importlib.util; importlib.util.find_spec('fsspec'); import fsspec",
    ],
)
def test_the_order_of_the_imports_does_not_matter(imports):
    assert python(f"{imports}; print(fsspec.utils.infer_compression('a.ranz'))") == "ranz"


@pytest.mark.parametrize("compression", ["infer", "ranz"])
def test_pandas_writes_and_reads(table, tmp_path, compression):
    path = tmp_path / "table.csv.ranz"
    with fsspec.open(path, "wt", compression=compression, newline="") as file:
        table.to_csv(file, index=False)
    assert_same(pd.read_csv(io.BytesIO(ranz.decompress(path.read_bytes()))), table)
    for mode in ("rb", "rt"):
        with fsspec.open(path, mode, compression=compression) as file:
            assert_same(pd.read_csv(file), table)


def test_a_bag_writes_and_reads(tmp_path):
    lines = TEXT.decode().splitlines()
    db.from_sequence(lines, npartitions=3).to_textfiles(f"{tmp_path}/*.txt.ranz")
    assert ranz.decompress((tmp_path / "0.txt.ranz").read_bytes()).startswith(TEXT[:200])
    assert db.read_text(f"{tmp_path}/*.ranz").str.rstrip("\n").compute() == lines
    split = db.read_text(f"ranz::{tmp_path}/*.ranz", blocksize=5000)
    assert split.npartitions > 3
    assert split.str.rstrip("\n").compute() == lines


@pytest.mark.parametrize(
    ("prefix", "compression"), [("", "infer"), ("", ranz.fsspec.COMPRESSION), ("ranz::", None)]
)
def test_a_process_that_never_imported_ranz_opens_a_pickled_file(csv_archive, prefix, compression):
    file = fsspec.open(f"{prefix}{csv_archive}", "rt", compression=compression)
    script = "import pickle, sys\nwith pickle.load(sys.stdin.buffer) as f: print(f.readline())"
    assert python(script, stdin=pickle.dumps(file)) == "row,square,unit"


def test_the_view_is_found_without_an_import(csv_archive):
    script = "import fsspec, sys\nwith fsspec.open(sys.argv[1], 'rt') as f: print(f.readline())"
    assert python(script, f"ranz::{csv_archive}") == "row,square,unit"


@pytest.mark.parametrize(
    "url",
    [
        "ranz::big.csv.ranz",
        "ranz://big.csv.ranz",
        "ranz::{}/*.csv.ranz",
        "ranz::file://{}/big.csv.ranz",
        "ranz::remote://{}/big.csv.ranz",
        "ranz::simplecache::remote://{}/big.csv.ranz",
        "ranz::zip://big.csv.ranz::{}/all.zip",
        "ranz::{}/no-suffix",
    ],
)
def test_dask_splits_one_archive(table, csv_archive, monkeypatch, url):
    monkeypatch.chdir(csv_archive.parent)
    with zipfile.ZipFile("all.zip", "w") as bundle:
        bundle.write(csv_archive.name)
    (csv_archive.parent / "no-suffix").write_bytes(csv_archive.read_bytes())
    url = url.format(csv_archive.parent)
    frame = dd.read_csv(url, blocksize=100_000)
    assert frame.npartitions == 5
    assert_same(frame.compute(), table)
    # pandas leaves a path to fsspec only if it has this.
    if "://" in url:
        assert_same(pd.read_csv(url), table)


def test_a_list_of_views_is_decoded_once(table, csv_archive):
    urls, twice = [f"ranz::{csv_archive}"] * 2, pd.concat([table] * 2, ignore_index=True)
    assert_same(dd.read_csv(urls, blocksize=None).compute(), twice)
    split = dd.read_csv(urls, blocksize=100_000, compression=None)
    assert split.npartitions == 10
    assert_same(split.compute(), twice)


def test_a_partition_fetches_little_more_than_its_own_blocks(table, tmp_path):
    path = tmp_path / "big.csv.ranz"
    content = pd.concat([table] * 10).to_csv(index=False).encode()
    path.write_bytes(ranz.compress(content, 1, block_size=16384))
    frame = dd.read_csv(f"ranz::remote://{path}", blocksize=len(content) // 5)
    for partition in frame.to_delayed():
        Remote.fetched.clear()
        partition.compute()
        assert 0.19 < sum(Remote.fetched) / path.stat().st_size < 0.24


def test_the_view_as_a_file_system(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "plain.txt").write_bytes(TEXT)
    (path := tmp_path / "log.ranz").write_bytes(ARCHIVE)
    view, name = fsspec.filesystem("ranz"), f"{path.as_posix()}#content"
    assert sorted(view.ls(tmp_path, detail=False)) == [f"{tmp_path.as_posix()}/folder", name]
    assert view.find(tmp_path) == view.glob(f"{tmp_path}/*.ranz") == [name]
    assert view.glob(f"{tmp_path}/l*", detail=True)[name]["archive_size"] == len(ARCHIVE)
    assert view.size(path) == view.size(name) == view.du(tmp_path) == len(TEXT)
    assert view.cat(name) == TEXT
    assert view.cat_file(path, -BLOCK, -10) == TEXT[-BLOCK:-10]
    assert view.tail(path, 10) == TEXT[-10:]
    view.get(name, str(tmp_path / "copy"))
    assert (tmp_path / "copy").read_bytes() == TEXT
    before = view.ukey(path)
    path.write_bytes(ARCHIVE * 2)
    assert (view.ukey(path) != before, view.size(path)) == (True, 2 * len(TEXT))


def test_the_view_reports_faults(tmp_path):
    view, path = fsspec.filesystem("ranz"), tmp_path / "log.ranz"
    with pytest.raises(FileNotFoundError):
        view.open(path)
    path.write_bytes(ARCHIVE[:-9])
    assert view.exists(path) and view.isfile(path)
    with pytest.raises(EOFError):
        dd.read_csv(f"ranz::{path}")
    path.write_bytes(flipped(ARCHIVE, BLOCK))
    with pytest.raises(ranz.RanzError):
        db.read_text(f"ranz::{path}", blocksize=BLOCK).compute()
    with pytest.raises(ranz.OutputTooLargeError):
        fsspec.filesystem("ranz", max_output=10).cat(path)
