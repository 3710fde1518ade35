"""Types for annotations."""

from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as _Buffer

    class _Array(Protocol):
        """NumPy declares its arrays to be buffers only from Python 3.12."""

        @property
        def __array_interface__(self) -> dict[str, Any]: ...

    Buffer: TypeAlias = _Buffer | _Array
else:
    Buffer = Any


class Readable(Protocol):
    """A binary file. To be sought in, it also needs seekable, seek and tell."""

    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    """A binary file. Its flush is called if it has one."""

    def write(self, data: bytes, /) -> object: ...
