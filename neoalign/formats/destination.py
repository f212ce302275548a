"""Writing a file so that it is replaced only on success."""

import contextlib
import io
import os
import shutil
from collections.abc import Iterator
from typing import IO, TypeAlias

from neoalign.core.errors import InputError
from neoalign.core.streams import source_name

Destination: TypeAlias = str | os.PathLike[str] | IO[bytes]

drafts: set[str] = set()
"""The drafts being written, for a process that has to end without unwinding."""


@contextlib.contextmanager
def replacing(destination: Destination) -> Iterator[IO[bytes]]:
    """A binary stream to a draft, which takes the destination's place if no error is raised."""
    if not isinstance(destination, str | os.PathLike):
        if isinstance(destination, io.TextIOBase) or not hasattr(destination, "write"):
            raise InputError("cannot write bytes there: give a path, or a binary stream")
        yield destination
        return
    path = os.path.realpath(destination)
    draft = os.path.join(os.path.dirname(path), f".neoalign-{os.urandom(6).hex()}")
    drafts.add(draft)
    try:
        if os.path.exists(destination) and not os.path.isfile(destination):
            with open(destination, "wb") as stream:  # a pipe or a device cannot be replaced
                yield stream
            return
        with open(draft, "xb") as stream:
            if os.path.exists(path):
                open(path, "ab").close()  # a write-protected file stays as it is
                shutil.copymode(path, draft)
            yield stream
        os.replace(draft, path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{source_name(destination)} cannot be written ({error.strerror}): choose another path"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        drafts.discard(draft)
