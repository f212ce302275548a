"""Writing a file: packed if its name says so, and replaced only on success."""

import contextlib
import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from typing import IO, TypeAlias

from neoalign.support.archives import ending_of, packer
from neoalign.support.errors import InputError
from neoalign.support.streams import source_name

Destination: TypeAlias = str | os.PathLike[str] | IO[bytes]

drafts: set[str] = set()
"""The drafts being written, for a process that has to end without unwinding."""

_MOST_LINKS = 40
"""Linux itself follows no longer a chain of symbolic links."""
_DESCRIPTOR_FOLDER = re.compile(r"/dev/fd|/proc/(?P<process>\d+)(?:/task/\d+)?/fd")


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to one an invalid argument."""
    is_invalid_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
    return isinstance(error, BrokenPipeError) or is_invalid_on_windows


def _in_place(path: str) -> IO[bytes] | None:
    """A stream to what is no plain file by name: a pipe, a device, or an open descriptor."""
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(path))
        name = os.path.basename(path)
        if descriptors := _DESCRIPTOR_FOLDER.fullmatch(folder):
            if name.isdigit() and descriptors["process"] in (None, str(os.getpid())):
                # A copy of the descriptor goes on from where the shell left it.
                return open(os.dup(int(name)), "wb")
            return open(path, "ab")
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return open(path, "wb") if os.path.exists(path) and not os.path.isfile(path) else None


@contextlib.contextmanager
def drafted(path: str) -> Iterator[IO[bytes]]:
    """A stream to a new file beside `path`, which replaces it if no error is raised."""
    draft = os.path.join(os.path.dirname(path), f".neoalign-{os.urandom(6).hex()}")
    drafts.add(draft)
    try:
        with open(draft, "xb") as stream:
            if os.path.lexists(path):
                open(path, "ab").close()  # a write-protected file stays as it is
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            yield stream
        os.replace(draft, path)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        drafts.discard(draft)


@contextlib.contextmanager
def writing(destination: Destination) -> Iterator[IO[bytes]]:
    """A binary stream. A plain file gets a draft, which takes its place if no error is raised."""
    if not isinstance(destination, str | os.PathLike):
        if isinstance(destination, io.TextIOBase) or not hasattr(destination, "write"):
            raise InputError("cannot write bytes there: give a path, or a binary stream")
        yield destination
        return
    path = os.fsdecode(destination)
    try:
        with _in_place(path) or drafted(os.path.realpath(path)) as stream:
            if kind := ending_of(path):
                with packer(kind, stream) as packed:
                    yield packed
            else:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{source_name(destination)} cannot be written ({error.strerror}): choose another path"
        ) from None
