"""What can be learnt about a caller's file without moving it."""

import io
from typing import Any


def claimed_position(file: Any) -> int | None:
    """Return the position, if the file says that it can seek. It may still refuse to."""
    try:
        return int(file.tell()) if file.seekable() else None
    except Exception:
        # Wrappers pass the question on to streams that have no such method.
        if getattr(file, "closed", False):
            raise
        return None


def system_file(file: Any) -> io.FileIO | None:
    """Return the operating system's file, if that is all that lies under this one's buffer."""
    raw = getattr(file, "raw", file)
    return raw if isinstance(raw, io.FileIO) else None
