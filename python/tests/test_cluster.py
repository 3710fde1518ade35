"""A real dask.distributed cluster of two worker processes, which are never told to import ranz."""

import os
import sys

import dask
import dask.array as da
import dask.bag as db
import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
import pytest
import zarr

import loopback
import ranz
from ranz.numcodecs import Ranz
from ranz.zarr import RanzCodec


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {
        "temporary-directory": str(tmp_path_factory.mktemp("dask")),
        # Otherwise one worker may steal all the work before the other has imported pandas.
        "distributed.scheduler.work-stealing": False,
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host=loopback.ADDRESS,
            dashboard_address=None,
            # With no dashboard, the scheduler still serves a few routes, by default on port 8787.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{loopback.ADDRESS}:0"},
            preload=[loopback.__file__],
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        found = client.run(lambda: (distributed.utils._get_ip.__name__, "ranz" in sys.modules))
        assert list(found.values()) == [("own_address", False)] * 2
        yield client


def test_a_bag_infers_the_compression(client, table, csv_archive):
    assert db.read_text(str(csv_archive)).count().compute() == len(table) + 1


def test_both_workers_read_one_csv_archive(client, table, csv_archive):
    frame = dd.read_csv(f"ranz::{csv_archive}", blocksize=30_000)
    read = frame.map_partitions(lambda part: part.assign(process=os.getpid())).compute()
    assert set(read.pop("process")) == set(client.run(os.getpid).values())
    pd.testing.assert_frame_equal(read.reset_index(drop=True), table, check_dtype=False)


def test_the_workers_do_not_find_the_frames_again(client, table, server):
    lines = table.to_csv(index=False).encode().splitlines(keepends=True)
    frames = [b"".join(lines[start : start + 400]) for start in range(0, len(lines), 400)]
    url = server.put("a.csv.ranz", b"".join(map(ranz.compress, frames)))
    frame = dd.read_csv(f"ranz::{url}", blocksize=sum(map(len, frames)) // 20)
    assert (frame.npartitions, list(frame.compute().square)) == (20, list(table.square))
    assert len(server.requests) < 100


@pytest.mark.parametrize(
    ("layout", "last_chunk"),
    [
        ({"compressors": RanzCodec()}, "c/7/1"),
        ({"compressors": Ranz(), "zarr_format": 2}, "7.1"),
        ({"compressors": RanzCodec(), "shards": (100, 300)}, None),
    ],
)
def test_the_workers_write_and_read_a_zarr_array(client, tmp_path, layout, last_chunk):
    values = np.sqrt(np.arange(400 * 300, dtype="f4")).reshape(400, 300)
    array = zarr.create_array(tmp_path, shape=values.shape, dtype="f4", chunks=(50, 150), **layout)
    da.store(da.from_array(values, chunks=(100, 300)), array, lock=False)
    assert (da.from_zarr(str(tmp_path)).compute() == values).all()
    if last_chunk:
        assert (tmp_path / last_chunk).read_bytes() == ranz.compress(values[350:, 150:].copy())
