"""Registers the compression with fsspec, which has entry points only for file systems.

Importing fsspec takes several times as long as importing ranz, so that is left to its users:
the registration happens when both have been imported, in either order.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ._file import WrappedFile

_REGISTRY = "fsspec.compression"


class _Name(str):
    """A name whose unpickling imports ranz, so that a Dask worker which gets it also knows it."""

    __slots__ = ()


COMPRESSION: str = _Name("ranz")


def _wrap(file: Any, mode: str = "rb", **keywords: Any) -> Any:
    # Where fsspec infers from a list of ranz:: paths, it sees the names of the archives.
    if getattr(file, "is_ranz_view", False):
        return file
    return WrappedFile(file, mode, **keywords)


def _register() -> None:
    from fsspec.compression import register_compression

    register_compression(COMPRESSION, _wrap, "ranz", force=True)


class _Finder:
    """Finds fsspec's registry as the other finders do, and has ranz added once it is loaded."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != _REGISTRY:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


class _Loader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register()


def install() -> None:
    """Register now if fsspec has been imported, and otherwise when it is."""
    if sys.modules.get("fsspec") is not None:
        _register()
    else:
        sys.meta_path.insert(0, _Finder())
