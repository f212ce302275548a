"""Where compiled kernels are kept, and the files that hold them.

Each kernel is one file, named by its key, checksummed, and put in place by an atomic rename. A
process copies what it loads, so removing a file harms nobody. A store that fails only costs time.
The files are code, and `trust` says which may be run.
"""

import contextlib
import functools
import os
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

from neoalign.compiler.keys import digest_of, tools_at_start
from neoalign.compiler.trust import is_trusted_file, is_trusted_folder
from neoalign.support.errors import plain, warn
from neoalign.support.version import __version__

_DAY = 86_400
_DAYS_KEPT = 30
"""If another release has not loaded a kernel for so long, that release is taken to be gone."""
_DIGEST_SIZE = 32
_RELEASE_SIZE = 8
NO_FOLDER = "no folder can keep the kernels: set NEOALIGN_CACHE_DIR to one that can"

problems: list[str] = []
"""Why kernels of this process could not be stored."""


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


@functools.cache
def folders() -> Folders:
    """The first folder that can take new kernels, and any read-only ones before it."""
    readable = []
    for given in _candidates():
        folder = os.path.abspath(given)
        with contextlib.suppress(OSError):
            os.makedirs(folder, 0o755, exist_ok=True)
            if is_trusted_folder(folder, is_chosen=given == os.environ.get("NEOALIGN_CACHE_DIR")):
                readable.append(folder)
                if os.access(folder, os.W_OK | os.X_OK):
                    return Folders(tuple(readable), folder)
    return Folders(tuple(readable), None)


@functools.cache
def _release() -> str:
    """It starts the name of every file that this release of neoalign and of its tools stores."""
    return digest_of((__version__ + tools_at_start()).encode())[:_RELEASE_SIZE]


def _checksum(name: str, payload: bytes) -> bytes:
    return digest_of(name.encode() + payload).encode()


def _path_in(folder: str, name: str) -> str:
    return os.path.join(folder, f"{_release()}-{name}.kernel")


def fetch(name: str) -> bytes | None:
    """The stored kernel, if it is there, trusted and whole."""
    for folder in folders().readable:
        path = _path_in(folder, name)
        with contextlib.suppress(OSError), open(path, "rb") as file:
            stored = file.read() if is_trusted_file(path, file.fileno()) else b""
            if stored[:_DIGEST_SIZE] == _checksum(name, stored[_DIGEST_SIZE:]):
                if time.time() > os.fstat(file.fileno()).st_mtime + _DAY:
                    with contextlib.suppress(OSError):
                        os.utime(path)
                return stored[_DIGEST_SIZE:]
    return None


def _remove_stale(folder: str) -> None:
    """Those of this release stay, however old: an image may have held them for a year."""
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            is_of_another = entry.name.endswith(".kernel") and not entry.name.startswith(_release())
            with contextlib.suppress(OSError):
                if is_of_another and time.time() - entry.stat().st_mtime > _DAYS_KEPT * _DAY:
                    os.unlink(entry.path)


def _fail(problem: str) -> None:
    if problem not in problems:
        problems.append(problem)
        warn(f"every run will compile its kernels again, as {problem}")


def keep(name: str, payload: bytes) -> None:
    """Store a kernel, or warn that it cannot be."""
    if (folder := folders().writable) is None:
        _fail(NO_FOLDER)
        return
    _remove_stale(folder)
    draft = os.path.join(folder, f"{os.urandom(8).hex()}.kernel")
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o644)) as file:
            file.write(_checksum(name, payload) + payload)
        os.replace(draft, _path_in(folder, name))
    except OSError as error:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        if fetch(name) is None:  # else another process has stored it, and may have it open
            _fail(
                f"{plain(folder)} cannot be written ({error.strerror}): "
                "make room there, or set NEOALIGN_CACHE_DIR to another folder"
            )
