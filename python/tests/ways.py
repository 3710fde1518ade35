"""Every way of decoding, each as a function of an archive and its limits."""

import functools
import io

import ranz


def into(archive, **limits):
    out = bytearray(ranz.open(io.BytesIO(archive)).seek(0, io.SEEK_END))
    ranz.decompress_into(archive, out, **limits)
    return out


def incremental(archive, **limits):
    pieces = []
    while archive:
        decompressor = ranz.RanzDecompressor(**limits)
        pieces.append(decompressor.decompress(archive))
        assert decompressor.eof
        archive = decompressor.unused_data
    return b"".join(pieces)


def file(archive, **limits):
    return ranz.open(io.BytesIO(archive), **limits).read()


def pipe(archive, **limits):
    class Pipe:
        read = io.BytesIO(archive).read

    return ranz.open(Pipe(), **limits).read()


def sought(archive, **limits):
    with ranz.open(io.BytesIO(archive), **limits) as file:
        file.seek(1)
        rest = file.read()
        file.seek(0)
        return file.read(1) + rest


def text(archive, **limits):
    with ranz.open(io.BytesIO(archive), "rt", encoding="ascii", newline="", **limits) as file:
        return file.read().encode()


def view(archive, **limits):
    import fsspec

    fsspec.filesystem("memory").pipe("way.ranz", archive)
    with fsspec.open("ranz::memory://way.ranz", **limits) as file:
        return file.read()


WAYS = {
    **{
        way.__name__: way
        for way in (ranz.decompress, into, incremental, file, pipe, sought, text, view)
    },
    "threads": functools.partial(ranz.decompress, threads=2),
}
