"""Values that are put aside for later, in memory or, once they are many, in a temporary file."""

import pickle
import tempfile
import threading
import weakref
from typing import Any, NamedTuple

from neoalign.support.errors import NeoalignError

_MOST_HELD_BYTES = 32 << 20
"""The reads of a plate of traces, or of a few plasmids, never touch the disk."""


class Ticket(NamedTuple):
    offset: int
    size: int

    def part(self, start: int, end: int) -> "Ticket":
        return Ticket(self.offset + start, end - start)


class Spool:
    """Thread-safe and picklable. Its file goes when it does."""

    def __init__(self, contents: bytes = b"") -> None:
        self._file = tempfile.SpooledTemporaryFile(_MOST_HELD_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._size = 0
        self.put_bytes(contents)

    def __reduce__(self) -> tuple[object, ...]:
        return Spool, (self.get_bytes(Ticket(0, self._size)),)

    def put_bytes(self, data: bytes | memoryview) -> Ticket:
        with self._lock:
            ticket = Ticket(self._size, len(data))
            try:
                self._file.seek(self._size)
                self._file.write(data)
                self._file.flush()
            except OSError as error:
                raise NeoalignError(
                    f"so many reads need a temporary file ({error.strerror}): "
                    "set TMPDIR to a folder with room"
                ) from None
            self._size += len(data)
        return ticket

    def get_bytes(self, ticket: Ticket) -> bytes:
        with self._lock:
            self._file.seek(ticket.offset)
            return self._file.read(ticket.size)

    def put(self, value: object) -> Ticket:
        return self.put_bytes(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def get(self, ticket: Ticket) -> Any:
        return pickle.loads(self.get_bytes(ticket))
