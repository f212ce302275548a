"""Where compiled kernels are kept, and the files that hold them.

Each kernel is one file, named by its key, checksummed, and put in place by an atomic rename. The
files are code, so they are trusted only if nobody but the user or root could have written them. A
process copies what it loads, so removing a file harms nobody. A store that fails only costs time.
"""

import contextlib
import functools
import os
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

from neoalign.compiler.keys import digest_of
from neoalign.support.errors import plain, warn

_DAY, _DAYS_KEPT, _DIGEST_SIZE = 86_400, 30, 32


class Folders(NamedTuple):
    readable: tuple[str, ...]
    writable: str | None


def _candidates() -> Iterator[str]:
    if chosen := os.environ.get("NEOALIGN_CACHE_DIR"):
        yield chosen
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if parent := os.environ.get(variable):
            yield os.path.join(parent, "neoalign")
    if os.path.isdir(home := os.path.expanduser("~")):
        caches = "Library/Caches" if sys.platform == "darwin" else ".cache"
        yield os.path.join(home, caches, "neoalign")
    if hasattr(os, "getuid"):
        import tempfile

        with contextlib.suppress(OSError):
            yield os.path.join(tempfile.gettempdir(), f"neoalign-{os.getuid()}")


def _trusted(status: os.stat_result, path: str) -> bool:
    if not hasattr(os, "getuid"):
        return True
    foreign = status.st_uid not in (0, os.getuid())
    if foreign or status.st_mode & 0o022:
        cause, fix = (
            ("another user owns", "chown") if foreign else ("others can write", "chmod go-w")
        )
        warn(
            f"{cause} {plain(path)}, so no kernel is loaded from it: "
            f"mend that with '{fix}', or set NEOALIGN_CACHE_DIR"
        )
        return False
    return True


@functools.cache
def folders() -> Folders:
    """The first folder that can take new kernels, and any read-only ones before it."""
    readable = []
    for folder in map(os.path.abspath, _candidates()):
        with contextlib.suppress(OSError):
            os.makedirs(folder, 0o755, exist_ok=True)
            if _trusted(os.stat(folder), folder):
                readable.append(folder)
                if os.access(folder, os.W_OK | os.X_OK):
                    return Folders(tuple(readable), folder)
    return Folders(tuple(readable), None)


def _checksum(name: str, payload: bytes) -> bytes:
    return digest_of(name.encode() + payload).encode()


def fetch(name: str) -> bytes | None:
    """The stored kernel, if it is there, trusted and whole."""
    for folder in folders().readable:
        path = os.path.join(folder, f"{name}.kernel")
        with contextlib.suppress(OSError), open(path, "rb") as file:
            status = os.fstat(file.fileno())
            stored = file.read() if _trusted(status, path) else b""
            if stored[:_DIGEST_SIZE] == _checksum(name, stored[_DIGEST_SIZE:]):
                if time.time() > status.st_mtime + _DAY:
                    with contextlib.suppress(OSError):
                        os.utime(path)
                return stored[_DIGEST_SIZE:]
    return None


def keep(name: str, payload: bytes) -> None:
    """Store a kernel, if there is a place for it, and remove those long out of use."""
    if (folder := folders().writable) is None:
        return
    path = os.path.join(folder, f"{name}.kernel")
    draft = os.path.join(folder, f"{os.urandom(8).hex()}.kernel")
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o644)) as file:
            file.write(_checksum(name, payload) + payload)
        os.replace(draft, path)
    except OSError:
        with contextlib.suppress(OSError):
            os.unlink(draft)
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with contextlib.suppress(OSError):
                unused = time.time() - entry.stat().st_mtime
                if entry.name.endswith(".kernel") and unused > _DAYS_KEPT * _DAY:
                    os.unlink(entry.path)
