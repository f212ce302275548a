"""Text from a path or a stream, whatever its compression, encoding and line ends.

Every reader of sequences and matrices goes through here, a block at a time.
"""

import codecs
import contextlib
import io
import itertools
import os
import zlib
from collections.abc import Iterator
from typing import IO, Any, TypeAlias, cast

from neoalign.support.archives import Unpacked, packing_of
from neoalign.support.errors import InputError, plain
from neoalign.support.text import line_ends

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

BLOCK = 1 << 18
"""The bytes read at a time: many records for each step of Python, and little memory."""
_SNIFF = 4096
"""The first bytes, by which a file's packing, encoding and format are known."""
_MOST_PACKINGS = 2
"""Downloads are sometimes packed twice, once by the server."""
_LONGEST_MAGIC = 16
_LONGEST_NAME = 200
"""What is longer is probably a sequence, given in place of a path."""
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAVE_AS_TEXT = "save it as plain text"
_FOREIGN = {
    "%pdf-": ("a PDF document", _SAVE_AS_TEXT),
    "{\\rtf": ("an RTF document", _SAVE_AS_TEXT),
    "pk\x03\x04": ("a Word or Excel document, or a ZIP archive", f"{_SAVE_AS_TEXT}, or unzip it"),
    "\xd0\xcf\x11\xe0": ("a Word or Excel document", _SAVE_AS_TEXT),
    "<!doctype": ("an HTML page", "download the plain file"),
    "<html": ("an HTML page", "download the plain file"),
    "<?xml": ("an XML or HTML document", _SAVE_AS_TEXT),
    "bam\x01": ("a BAM file", "give a text file here"),
    "cram\x03": ("a CRAM file", "convert it with 'samtools view -b'"),
}
"""By their first characters, files that pass for text: what each is, and the fix."""


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, or failing that as Latin-1."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("neoalign-legacy", _as_legacy)


def source_name(source: Source) -> str:
    """What messages call a path or a stream."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(name, str | os.PathLike):
        return "the stream"
    return "standard input" if name == "<stdin>" else plain(os.fsdecode(name))


def _open(path: str | os.PathLike[str], name: str) -> IO[bytes]:
    try:
        return open(path, "rb")
    except FileNotFoundError:
        raise InputError(f"{name}: no such file: check the path") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder: name a file in it") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(
            f"{name[:_LONGEST_NAME]} cannot be opened ({reason}): check the path"
        ) from None


def _head(stream: IO[Any]) -> Any:
    """The first bytes or characters. A pipe may hand them over a few at a time."""
    head = stream.read(_SNIFF)
    while 0 < len(head) < _SNIFF and (more := stream.read(_SNIFF - len(head))):
        head += more
    return head


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark: each ASCII character is its own byte and a zero.
    even, odd = head[::2], head[1::2]
    half_the_characters = len(head) // 4
    if odd.count(0) > half_the_characters and 0 not in even:
        return "utf-16-le"
    if even.count(0) > half_the_characters and 0 not in odd:
        return "utf-16-be"
    return "utf-8"


class Input:
    """An open source. `head` holds its first bytes, unpacked, if it is a binary one."""

    def __init__(self, stream: IO[Any], name: str) -> None:
        self.name = name
        self._stream = stream
        self._line = 1
        with self._explained():
            self._first = _head(stream)
            if not isinstance(self._first, str):
                self._unpack()

    def _unpack(self) -> None:
        """Read through a decompressor from now on, if the head is that of a packed file."""
        name = self.name
        for _ in range(_MOST_PACKINGS):
            kind = packing_of(self.head, name)
            if kind is None:
                return
            self._stream = cast(IO[bytes], Unpacked(kind, self.head, self._stream))
            self._first = _head(self._stream)
            name = ""  # its ending spoke of the outer packing only

    @property
    def head(self) -> bytes:
        return b"" if isinstance(self._first, str) else bytes(self._first)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn a failure to read into an error that names the line and the fix."""
        place = f"{self.name}, line {self._line}"
        try:
            yield
        except EOFError:
            raise InputError(f"{place}: the archive is cut off: download it again") from None
        except UnicodeError:
            raise InputError(f"{place}: the text cannot be decoded: save it as UTF-8") from None
        except ImportError as error:
            raise InputError(f"{place}: this Python lacks {error.name}: unpack the file") from None
        except (OSError, ValueError, zlib.error) as error:
            raise InputError(
                f"{place}: the data is damaged or unreadable ({plain(str(error))}): get a new copy"
            ) from None

    def raw_blocks(self) -> Iterator[Any]:
        """The unpacked content, as it is."""
        block = self._first
        while block:
            yield block
            with self._explained():
                block = getattr(self._stream, "read1", self._stream.read)(BLOCK)

    def _refuse_foreign(self, start: str) -> None:
        start = start.lstrip("\ufeff \t\r\n")[:_LONGEST_MAGIC].lower()
        for magic, (kind, fix) in _FOREIGN.items():
            if start.startswith(magic.lower()):
                raise InputError(f"{self.name}, line 1: this is {kind}: {fix}")

    def _refuse_binary(self, text: str) -> None:
        if "\0" in text:
            line = self._line + text.count("\n", 0, text.index("\0"))
            raise InputError(f"{self.name}, line {line}: this is binary data: {_SAVE_AS_TEXT}")

    def text_blocks(self) -> Iterator[str]:
        """The text in blocks, with `\\n` for every line end, the last line's included."""
        self._refuse_foreign(self.head.decode("latin-1"))
        encoding = _encoding_of(self.head)
        on_error = "neoalign-legacy" if encoding == "utf-8" else "strict"
        decoder = codecs.getincrementaldecoder(encoding)(on_error)
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        last_character = ""
        # An empty block at the end makes the decoders give up what they hold back.
        for block in itertools.chain(self.raw_blocks(), [b""]):
            is_final = not block
            with self._explained():
                text = block if isinstance(block, str) else decoder.decode(block, is_final)
            if not last_character:
                self._refuse_foreign(text)
            # A byte-order mark can also sit in the middle, where files were concatenated.
            text = newlines.decode(text.replace("\ufeff", ""), is_final)
            self._refuse_binary(text)
            if text:
                self._line += line_ends(text)
                last_character = text[-1]
                yield text
        if last_character not in ("", "\n"):
            yield "\n"


@contextlib.contextmanager
def opened(source: Source) -> Iterator[Input]:
    """Open a path, or wrap a stream, which stays open."""
    name = source_name(source)
    if isinstance(source, str | os.PathLike):
        with _open(source, name) as stream:
            yield Input(stream, name)
    elif hasattr(source, "read"):
        yield Input(source, name)
    else:
        raise InputError(f"cannot read from a {type(source).__name__}: give a path or a stream")
