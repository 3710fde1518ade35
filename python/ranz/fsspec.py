"""ranz in fsspec: the compression "ranz", and a seekable view of archives, ranz::PATH."""

import errno
from datetime import datetime
from typing import Any

from fsspec import AbstractFileSystem, filesystem
from fsspec.implementations.chained import ChainedFileSystem

from ._file import RanzFile
from ._fsspec_hook import COMPRESSION

__all__ = ["COMPRESSION", "RanzFileSystem"]

_SUFFIX = ".ranz"
# Dask infers a compression from a path's suffix, and then will not split the file.
_MARK = "#content"


def _view_path(path: str) -> str:
    return path + _MARK if path.lower().endswith(_SUFFIX) else path


class _View(RanzFile):
    """An archive's content, which closes the archive with it."""

    is_ranz_view = True

    def __init__(self, archive: Any, **keywords: Any) -> None:
        super().__init__(archive, **keywords)
        self._owns_file = True

    @property
    def size(self) -> int:
        """The size of the content, which every file of fsspec's has."""
        position = self.tell()
        size = self.seek(0, 2)
        self.seek(position)
        return size


class RanzFileSystem(ChainedFileSystem):
    """A read-only view of another file system, in which each archive appears as its content.

    A read fetches and decodes only the blocks that it needs, so that workers can share one
    archive. The view names "big.csv.ranz" as "big.csv.ranz#content", and accepts either.

    fs, or else target_protocol and target_options, give the file system with the archives. A URL
    such as "ranz::s3://bucket/big.csv.ranz" sets them. The other keywords are RanzFile's.
    """

    protocol = "ranz"  # type: ignore[misc]  # The two base classes declare it differently.

    def __init__(
        self,
        fs: AbstractFileSystem | None = None,
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        threads: int = 1,
        max_output: int | None = None,
        max_window: int | None = None,
        **storage_options: Any,
    ) -> None:
        super().__init__(**storage_options)  # type: ignore[no-untyped-call]
        if fs is not None and (target_protocol or target_options):
            raise ValueError("give either fs, or target_protocol and target_options")
        self.fs = fs or filesystem(target_protocol or "file", **(target_options or {}))
        self._keywords = {"threads": threads, "max_output": max_output, "max_window": max_window}

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        stripped = super()._strip_protocol(path)  # type: ignore[no-untyped-call]
        return stripped if isinstance(stripped, list) else _view_path(stripped)

    def _archive_path(self, path: Any) -> str:
        view: str = self._strip_protocol(path)
        return view.removesuffix(_MARK) if view.lower().endswith(_SUFFIX + _MARK) else view

    def _open(self, path: str, mode: str = "rb", *_: Any, **__: Any) -> _View:
        if mode != "rb":
            raise OSError(errno.EROFS, 'ranz:: only reads; write with compression="ranz"', path)
        # Reading ahead would fetch the blocks of other workers.
        archive = self.fs.open(self._archive_path(path), "rb", cache_type="none")
        try:
            return _View(archive, **self._keywords)
        except BaseException:
            archive.close()
            raise

    def _describe(self, archive: dict[str, Any]) -> dict[str, Any]:
        entry = {**archive, "name": _view_path(archive["name"])}
        if archive["type"] != "directory":
            with self._open(archive["name"]) as view:
                entry.update(size=view.size, archive_size=archive["size"])
        return entry

    def info(self, path: str, **keywords: Any) -> dict[str, Any]:
        """Describe an archive: size is that of its content, and archive_size its own."""
        return self._describe(self.fs.info(self._archive_path(path), **keywords))

    def ls(self, path: str, detail: bool = True, **keywords: Any) -> list[Any]:
        """List the folders, and the files whose names end in .ranz."""
        entries = [
            entry
            for entry in self.fs.ls(self._archive_path(path), detail=True, **keywords)
            if entry["type"] == "directory" or entry["name"].lower().endswith(_SUFFIX)
        ]
        return [self._describe(e) if detail else _view_path(e["name"]) for e in entries]

    def glob(self, path: str, maxdepth: int | None = None, **keywords: Any) -> Any:
        """Match a pattern against the names of the archives, without opening them."""
        detail = keywords.pop("detail", False)
        found = self.fs.glob(self._archive_path(path), maxdepth=maxdepth, **keywords)
        paths = [_view_path(name) for name in found]
        return {path: self.info(path) for path in paths} if detail else paths

    # fsspec would answer these through info, and take a damaged archive for a missing one.

    def exists(self, path: str, **keywords: Any) -> bool:
        return bool(self.fs.exists(self._archive_path(path), **keywords))

    def isfile(self, path: str) -> bool:
        return bool(self.fs.isfile(self._archive_path(path)))

    def isdir(self, path: str) -> bool:
        return bool(self.fs.isdir(self._archive_path(path)))

    def ukey(self, path: str) -> Any:
        return self.fs.ukey(self._archive_path(path))

    def modified(self, path: str) -> datetime:
        when: datetime = self.fs.modified(self._archive_path(path))
        return when

    def invalidate_cache(self, path: str | None = None) -> None:
        self.fs.invalidate_cache(path and self._archive_path(path))
