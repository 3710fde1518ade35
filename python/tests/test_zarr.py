"""The codecs, in the real numcodecs, Zarr and xarray."""

import json
import pickle

import numcodecs
import numpy as np
import pytest
import xarray as xr
import zarr

import ranz
from ranz.numcodecs import Ranz
from ranz.zarr import RanzCodec
from support import flipped, python

VALUES = np.arange(120 * 90, dtype="f4").reshape(120, 90)
LAYOUTS = {
    "format 3": {"compressors": RanzCodec(level=3)},
    "by name": {"compressors": {"name": "ranz"}},
    "shards": {"compressors": RanzCodec(), "shards": (100, 80)},
    "format 2": {"compressors": Ranz(level=3), "zarr_format": 2},
    "columns": {"compressors": {"id": "ranz"}, "zarr_format": 2, "order": "F"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_fresh_process_opens_an_array_without_importing_ranz(tmp_path, layout):
    array = zarr.create_array(tmp_path, data=VALUES, chunks=(50, 40), **LAYOUTS[layout])
    array[45:55, 7] = 0
    expected = VALUES.copy()
    expected[45:55, 7] = 0
    assert (pickle.loads(pickle.dumps(array))[40:110, 5:] == expected[40:110, 5:]).all()
    script = """
        import sys, zarr
        print(zarr.open_array(sys.argv[1], mode="r")[:].sum(dtype="f8"), "ranz" in sys.modules)
    """
    assert python(script, tmp_path) == f"{expected.sum(dtype='f8')} True"


def test_a_chunk_is_an_ordinary_archive_and_damage_is_raised(tmp_path):
    array = zarr.create_array(tmp_path, data=VALUES, chunks=VALUES.shape, compressors=RanzCodec(2))
    codecs = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert codecs[-1] == {"name": "ranz", "configuration": {"level": 2}}
    chunk = tmp_path / "c/0/0"
    assert chunk.read_bytes() == ranz.compress(VALUES, 2)
    chunk.write_bytes(flipped(chunk.read_bytes(), 10))
    with pytest.raises(ranz.RanzError):
        array[0]


@pytest.mark.parametrize(("zarr_format", "codec"), [(2, Ranz()), (3, RanzCodec())])
@pytest.mark.parametrize("dtype", ["?", "i1", ">u4", "c16", "M8[s]", np.dtypes.StringDType()])
def test_other_dtypes(zarr_format, codec, dtype):
    values = np.arange(100).astype(dtype)
    array = zarr.create_array(
        {}, shape=100, dtype=dtype, chunks=30, compressors=codec, zarr_format=zarr_format
    )
    array[:] = values
    assert (array[:] == values).all()


@pytest.mark.parametrize("layout", ["format 3", "shards", "format 2"])
def test_xarray(tmp_path, layout):
    encoding = {"chunks": (50, 40), **LAYOUTS[layout]}
    encoding["compressors"] = [encoding["compressors"]]
    zarr_format = encoding.pop("zarr_format", 3)
    data = xr.Dataset({"height": (("y", "x"), VALUES)})
    data.to_zarr(
        tmp_path, encoding={"height": encoding}, zarr_format=zarr_format, consolidated=False
    )
    with xr.open_zarr(tmp_path, consolidated=False) as restored:
        xr.testing.assert_identical(restored.compute(), data)
        assert list(restored.height.encoding["compressors"]) == encoding["compressors"]


@pytest.mark.parametrize("kind", [Ranz, RanzCodec])
def test_a_codec_is_a_value(kind):
    assert pickle.loads(pickle.dumps(kind(np.int8(2)))) == kind(level=2) != kind()
    assert repr(kind(np.int8(2))) == f"{kind.__name__}(level=2)"
    with pytest.raises(ValueError, match="level must be from 1 to 9"):
        kind(level=22)


def test_metadata_that_is_not_understood_is_refused():
    with pytest.raises(ValueError, match="zstd"):
        RanzCodec.from_dict({"name": "zstd"})
    with pytest.raises(TypeError, match="novelty"):
        RanzCodec.from_dict({"name": "ranz", "configuration": {"novelty": 1}})


def test_numcodecs_decodes_into_a_buffer_of_the_exact_size():
    codec = numcodecs.get_codec({"id": "ranz", "level": 1})
    assert codec.get_config() == {"id": "ranz", "level": 1}
    archive, out = codec.encode(VALUES), np.empty_like(VALUES)
    assert codec.decode(archive, out) is out
    assert (out == VALUES).all()
    with pytest.raises(ValueError, match="bytes, but the buffer"):
        codec.decode(archive, bytearray(VALUES.nbytes + 1))
    with pytest.raises(ranz.OutputTooLargeError):
        codec.decode(archive, bytearray(VALUES.nbytes - 1))
