"""ranz in fsspec: the compression "ranz", and a seekable view of archives, ranz::PATH."""

from datetime import datetime
from typing import Any

from fsspec import AbstractFileSystem, filesystem
from fsspec.implementations.chained import ChainedFileSystem

from ._fsspec_hook import COMPRESSION
from ._incremental import RanzCompressor
from ._keywords import Writing
from ._outlines import Known, Outlines
from ._remote import open_archive
from ._view import ReadingView, View, WritingView

__all__ = ["COMPRESSION", "RanzFileSystem"]

_SUFFIX = ".ranz"
# Dask infers a compression from a path's suffix, and then will not split the file.
_MARK = "#content"
_WRITING_MODES = ("wb", "xb", "ab")
_WRITING_KEYWORDS = {*Writing.__annotations__, "compresslevel"}


def _view_path(path: str) -> str:
    return path + _MARK if path.lower().endswith(_SUFFIX) else path


class RanzFileSystem(ChainedFileSystem):
    """A view of another file system, in which each archive appears as its content.

    A read fetches and decodes only the blocks that it needs, so that workers can share one
    archive. The view names "big.csv.ranz" as "big.csv.ranz#content", and accepts either.
    What is written to it is compressed.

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
        memory_order: bool = False,
        max_memory: int | None = None,
        **storage_options: Any,
    ) -> None:
        super().__init__(**storage_options)  # type: ignore[no-untyped-call]
        if fs is not None and (target_protocol or target_options):
            raise ValueError("give either fs, or target_protocol and target_options")
        self.fs = fs or filesystem(target_protocol or "file", **(target_options or {}))
        shared = {"threads": threads, "memory_order": memory_order}
        self._reading: dict[str, Any] = {
            **shared,
            "max_output": max_output,
            "max_window": max_window,
            "max_memory": max_memory,
        }
        self._writing: dict[str, Any] = shared | {
            name: storage_options[name] for name in _WRITING_KEYWORDS & storage_options.keys()
        }
        self._outlines = Outlines()

    def __reduce__(self) -> tuple[Any, ...]:
        # Dask sends the file system with each task, and so no worker need find the blocks again.
        return *super().__reduce__(), self._outlines.known  # type: ignore[no-untyped-call]

    def __setstate__(self, known: Known) -> None:
        self._outlines.add(known)

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        stripped = super()._strip_protocol(path)  # type: ignore[no-untyped-call]
        return stripped if isinstance(stripped, list) else _view_path(stripped)

    def _archive_path(self, path: Any) -> str:
        view: str = self._strip_protocol(path)
        return view.removesuffix(_MARK) if view.lower().endswith(_SUFFIX + _MARK) else view

    def _open(
        self,
        path: str,
        mode: str = "rb",
        block_size: int | None = None,
        autocommit: bool = True,
        *_: Any,
        **__: Any,
    ) -> View:
        if mode == "rb":
            return self._read(path, block_size)
        if mode not in _WRITING_MODES:
            raise ValueError(f"invalid mode: {mode!r}")
        RanzCompressor(**self._writing)  # Refuses a wrong keyword before a file is overwritten.
        target = self._target(path)
        # Going by way of open would put the archive in a second transaction.
        archive = (
            self.fs.open(target, mode)
            if autocommit
            else self.fs._open(target, mode, autocommit=False)
        )
        return WritingView(self, _view_path(target), archive, mode, **self._writing)

    def _target(self, path: str) -> str:
        """The archive's whole path, which means the same in any working directory."""
        return str(self.fs._strip_protocol(self._archive_path(path)))

    def _read(
        self, path: str, block_size: int | None = None, info: dict[str, Any] | None = None
    ) -> ReadingView:
        target = self._target(path)
        archive = open_archive(self.fs, target, self._outlines, info)
        try:
            blocksize = block_size or self.blocksize
            return ReadingView(self, _view_path(target), archive, blocksize, **self._reading)
        except BaseException:
            archive.close()
            raise

    # open_files looks down the chain for these, and would use a cache's, which bypass the view.

    def open_many(self, open_files: Any) -> list[Any]:
        return [file.open() for file in open_files]

    def commit_many(self, files: list[Any]) -> None:
        for file in files:
            file.close()

    def _describe(self, archive: dict[str, Any]) -> dict[str, Any]:
        entry = {**archive, "name": _view_path(archive["name"])}
        if archive["type"] != "directory":
            with self._read(archive["name"], info=archive if archive["size"] else None) as view:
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
        self._outlines.clear()
        self.fs.invalidate_cache(path and self._archive_path(path))

    def mkdir(self, path: str, create_parents: bool = True, **keywords: Any) -> None:
        self.fs.mkdir(self._archive_path(path), create_parents=create_parents, **keywords)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        self.fs.makedirs(self._archive_path(path), exist_ok=exist_ok)

    def rmdir(self, path: str) -> None:
        self.fs.rmdir(self._archive_path(path))

    def rm_file(self, path: str) -> None:
        """Remove an archive or an empty folder, and so nothing that the view does not show."""
        if self.isdir(path):
            self.rmdir(path)
        else:
            self.fs.rm_file(self._archive_path(path))

    def cp_file(self, path1: str, path2: str, **keywords: Any) -> None:
        self.fs.cp_file(self._archive_path(path1), self._archive_path(path2), **keywords)
