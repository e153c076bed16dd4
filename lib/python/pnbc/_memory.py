"""Refusing an array that the machine cannot hold.

Linux grants memory that it does not have, and ends the process when the pages are written.
"""

import os
from pathlib import Path

from .errors import OutOfMemoryError

_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def _most_bytes() -> int:
    """The physical memory, or the limit of a container if that is less."""
    most = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in map(Path, _LIMITS):
        limit = path.read_text().strip() if os.access(path, os.R_OK) else ""
        most = min(most, int(limit)) if limit.isdigit() else most
    return most


def require_memory(what: str, size: int) -> None:
    """`size` is in bytes."""
    most = _most_bytes()
    if size > most:
        raise OutOfMemoryError(
            f"{what} needs {size / 1e9:.3g} GB, and this machine has {most / 1e9:.3g} GB"
        )
