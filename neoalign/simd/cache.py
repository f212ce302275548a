"""Where compiled kernels are kept, and the files that hold them.

Numba's own cache notices a change only in the file of the outermost function, and two processes
can race on its index. Here each kernel is one file, named by a hash of everything that shapes its
machine code and put in place by an atomic rename. A cache that cannot be used only costs time.
"""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_NO_KERNELS = {"cli", "gui", "formats", "plots"}


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NEOALIGN_CACHE_DIR"):
        yield Path(chosen)
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if parent := os.environ.get(variable):
            yield Path(parent, "neoalign")
    with contextlib.suppress(RuntimeError):
        if (home := Path.home()).is_dir():
            yield home / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "neoalign"


def _usable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK | os.X_OK)


@functools.cache
def cache_folder() -> Path | None:
    """The first folder that can hold kernels, or None if each process has to compile its own."""
    for folder in _candidates():
        if _usable(folder):
            return folder
    if hasattr(os, "getuid"):
        with contextlib.suppress(OSError):
            folder = Path(tempfile.gettempdir(), f"neoalign-{os.getuid()}")
            # The files are code: in a shared place, trust only a folder that is ours alone.
            if _usable(folder):
                status = folder.lstat()
                if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                    return folder
    return None


@functools.cache
def _source_hash() -> str:
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.glob("*/*.py")):
        if path.parent.name not in _NO_KERNELS:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _path(name: str, key: str) -> Path | None:
    folder = cache_folder()
    digest = hashlib.sha256((_source_hash() + key).encode()).hexdigest()[:32]
    return folder / f"{name}-{digest}.kernel" if folder else None


def fetch(name: str, key: str) -> bytes | None:
    """The stored kernel, if it is there and whole."""
    path = _path(name, key)
    try:
        stored = path.read_bytes() if path else b""
    except OSError:
        return None
    checksum, payload = stored[:32], stored[32:]
    return payload if hashlib.sha256(payload).digest() == checksum else None


def keep(name: str, key: str, payload: bytes) -> None:
    """Store a kernel, if there is a place for it."""
    if path := _path(name, key):
        draft = path.with_suffix(f".{os.urandom(8).hex()}")
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
