"""A request's form and files.

A plate of traces is too large to come as JSON. The page sends its form as a line of JSON, and then
the files' bytes, which go to a nameless temporary file as they arrive. The form has each file's
`name`, `start` and `size`. A form that is all JSON has a file's `data` in base 64 instead.
"""

import contextlib
import io
import json
import tempfile
from typing import IO, Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

_MEGABYTE = 1_000_000
MOST_UPLOAD = 32 << 20
"""The largest form, in bytes."""
MOST_FILE_BYTES = 300 * _MEGABYTE
"""Of all files together: a plate of 384 wells that was read from both ends."""
FILES_TOO_LARGE = f"The files are over {MOST_FILE_BYTES // _MEGABYTE} MB: use the command line"
_FORM_TOO_LARGE = f"The input is over {MOST_UPLOAD >> 20} MB: give it as a file"
_JSON = "application/json"
_WITH_FILES = "application/x-neoalign-form"
"""Like JSON, it is a type that a browser lets no other site send unasked."""


class Form(dict[str, Any]):
    """The fields by name, and the bytes that came after them."""

    files: IO[bytes] | None = None
    size: int = 0

    def close(self) -> None:
        if self.files:
            self.files.close()

    def file(self, start: Any, size: Any) -> io.BufferedReader:
        are_numbers = isinstance(start, int) and isinstance(size, int)
        if not (self.files and are_numbers and 0 <= start <= start + size <= self.size):
            raise ValueError("the request has no such bytes")
        return io.BufferedReader(_Slice(self.files, start, size))


class _Slice(io.RawIOBase):
    """A stretch of a file, as a file of its own."""

    def __init__(self, file: IO[bytes], start: int, size: int) -> None:
        self._file = file
        self._start = start
        self._size = size
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}
        self._position = max(origins[whence] + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._start + self._position)
        data = self._file.read(max(min(len(buffer), self._size - self._position), 0))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def _store(form: Form, part: bytes) -> None:
    if form.size + len(part) > MOST_FILE_BYTES:
        raise HTTPException(413, FILES_TOO_LARGE)
    try:
        form.files = form.files or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        form.files.write(part)
    except OSError as error:
        message = f"The files cannot be stored ({error.strerror}): free some disk space"
        raise HTTPException(507, message) from None
    form.size += len(part)


async def _fill(form: Form, request: Request, has_files: bool) -> None:
    text = bytearray()
    line_end = b""
    async for part in request.stream():
        if line_end:
            _store(form, part)
            continue
        head, line_end, rest = part.partition(b"\n") if has_files else (part, b"", b"")
        if len(text) + len(head) > MOST_UPLOAD:
            raise HTTPException(413, _FORM_TOO_LARGE)
        text += head
        if line_end:
            _store(form, rest)
    fields = None
    with contextlib.suppress(ValueError, RecursionError):
        fields = json.loads(text)
    if not isinstance(fields, dict):
        raise HTTPException(400, "The form is no JSON object")
    form.update(fields)


async def received(request: Request) -> Form:
    """The caller closes it."""
    kind = request.headers.get("content-type", "").split(";")[0]
    has_files = kind == _WITH_FILES
    length = int(request.headers.get("content-length", 0))
    if length > MOST_UPLOAD + (MOST_FILE_BYTES if has_files else 0):
        raise HTTPException(413, FILES_TOO_LARGE if has_files else _FORM_TOO_LARGE)
    if kind not in (_JSON, _WITH_FILES):
        raise HTTPException(415, "Send the form as JSON")
    form = Form()
    with contextlib.ExitStack() as on_failure:
        on_failure.callback(form.close)
        try:
            await _fill(form, request, has_files)
        except ClientDisconnect:
            raise HTTPException(400, "The request was cut off") from None
        on_failure.pop_all()
    return form
