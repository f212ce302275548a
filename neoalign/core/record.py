"""A named sequence, and the other things that can stand for one."""

import contextlib
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeGuard

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain

if TYPE_CHECKING:
    from neoalign.core.trace import Trace

_PHRED_OFFSET = 33
_HIGHEST_PHRED = 93
"""It is written `~`, the last printable character."""
_LONGEST_ENDING = 12
"""A file's name has a dot this near its end. Other texts are spared a look at the disk."""


@dataclass(frozen=True, slots=True, init=False)
class Record:
    """A sequence with the first word of its header as `id` and the rest as `description`."""

    id: str
    description: str
    sequence: str
    quality: str | None = field(default=None, compare=False, repr=False)
    """Phred+33 text with a character for each letter, or None."""

    def __init__(
        self, id: str, description: str, sequence: str, quality: str | None = None
    ) -> None:
        _set_id(self, id)
        _set_description(self, description)
        _set_sequence(self, sequence)
        _set_quality(self, quality)

    def __len__(self) -> int:
        return len(self.sequence)

    @property
    def circular(self) -> bool:
        """Whether its file says that it is a circle."""
        return False

    @property
    def trace(self) -> "Trace | None":
        """Its chromatogram, if it was read from an ABIF or SCF file."""
        return None


# Twice as quick as a frozen dataclass's own way, which counts in a file of short records.
_set_id, _set_description, _set_sequence, _set_quality = (
    vars(Record)[name].__set__ for name in Record.__match_args__
)


class _HasSequence(Protocol):
    @property
    def sequence(self) -> str: ...


class _BiopythonSeq(Protocol):
    @property
    def defined(self) -> bool: ...


class _BiopythonRecord(Protocol):
    @property
    def seq(self) -> object: ...


SequenceLike: TypeAlias = (
    str | bytes | bytearray | memoryview | Array | _HasSequence | _BiopythonSeq | _BiopythonRecord
)
"""A str, bytes, a uint8 array, a `Record`, `Factors`, or a Biopython `Seq` or `SeqRecord`."""


def _is_byte_array(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype == np.uint8


def _ancestry(value: object) -> set[str]:
    """The names of a value's classes, by which Biopython's are known without importing it."""
    return {kind.__name__ for kind in type(value).__mro__}


def named_text(value: Any, default_id: str) -> tuple[str, str]:
    """The id and the letters of a sequence."""
    if isinstance(value, str):
        return default_id, str(value)
    if isinstance(value, bytes | bytearray | memoryview) or _is_byte_array(value):
        return default_id, bytes(value).decode("latin-1")
    if isinstance(text := getattr(value, "sequence", None), str):
        return str(getattr(value, "id", "") or default_id), text
    ancestry = _ancestry(value)
    if "SeqRecord" in ancestry:
        unnamed = value.id in (None, "", "<unknown id>")
        return named_text(value.seq, default_id if unnamed else value.id)
    if ancestry & {"Seq", "MutableSeq"}:
        if not value.defined:
            raise InputError(f"{default_id} has a length but no letters: load its sequence first")
        return default_id, str(value)
    hint = "a str, bytes, a Record or a Biopython sequence"
    if hasattr(value, "__fspath__") or hasattr(value, "read"):
        hint = "a record from neoalign.read(...)"
    raise InputError(
        f"{default_id or 'the input'} is a {type(value).__name__}, not a sequence: give {hint}"
    )


def refuse_path(value: object) -> None:
    """For a job in which no sequence has a dot."""
    if isinstance(value, str) and "." in value[-_LONGEST_ENDING:] and os.path.isfile(value):
        raise InputError(
            f"{plain(value)} is a file's name, not a sequence: give neoalign.read(...)"
        )


def phred_character(score: int) -> str:
    """A quality score as FASTQ writes it."""
    return chr(_PHRED_OFFSET + min(score, _HIGHEST_PHRED))


def quality_of(value: object) -> str | None:
    """The Phred+33 text of a `Record` or a Biopython record that has one."""
    if isinstance(value, Record):
        return value.quality
    scores = getattr(value, "letter_annotations", {}).get("phred_quality")
    return None if scores is None else "".join(phred_character(each or 0) for each in scores)


def record_of(value: SequenceLike, default_id: str) -> Record:
    """Any sequence as a `Record` with an id."""
    if isinstance(value, Record) and value.id and type(value.sequence) is str:
        return value
    id, text = named_text(value, default_id)
    return Record(id, str(getattr(value, "description", "") or ""), text, quality_of(value))


def is_one_sequence(value: object) -> TypeGuard[SequenceLike]:
    """Whether `value` is a sequence itself, where a collection of them would also do."""
    known = {"str", "bytes", "bytearray", "Record", "Factors", "Seq", "MutableSeq", "SeqRecord"}
    return bool(_ancestry(value) & known) or _is_byte_array(value)


def collection(values: Any, name: str) -> Iterator[Any]:
    """The items of a collection. A dict would give its keys, and a file its lines."""
    if isinstance(values, Mapping):
        raise InputError(f"{name} is a dict: give its values()")
    if not (is_one_sequence(values) or isinstance(values, io.IOBase)):
        with contextlib.suppress(TypeError):
            return iter(values)
    raise InputError(f"{name} is not a collection: give a list, even of one, or read(path)")


class _Numbered(Sequence[str]):
    """The names `name[0]`, `name[1]` and so on, spelt out only when a message needs one."""

    def __init__(self, name: str, numbers: range) -> None:
        self._name, self._numbers = name, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return _Numbered(self._name, self._numbers[place])
        return f"{self._name}[{self._numbers[place]}]"


def named_texts(values: Any, name: str) -> tuple[Sequence[str], list[str]]:
    """The ids and the letters of a collection of sequences. A nameless one is `name[k]`."""
    values = list(collection(values, name))
    kinds = set(map(type, values))
    numbered = _Numbered(name, range(len(values)))
    if kinds <= {str}:
        return numbered, values
    if kinds == {Record} and all(isinstance(value.sequence, str) for value in values):
        ids = [str(value.id or numbered[k]) for k, value in enumerate(values)]
        return ids, [value.sequence for value in values]
    named = list(map(named_text, values, numbered))
    return [id for id, _ in named], [text for _, text in named]


def one_or_more(given: Any, one: str, more: str) -> tuple[Sequence[str], list[str]]:
    """`named_texts` of a collection called `more`, or of a single sequence called `one`."""
    if not is_one_sequence(given):
        return named_texts(given, more)
    id, text = named_text(given, one)
    return [id], [text]


def each_record(given: Any, one: str, more: str) -> Iterator[Record]:
    """As `one_or_more`, with descriptions and qualities, and one at a time."""
    if is_one_sequence(given):
        return iter([record_of(given, one)])
    # A plain record needs no name, so none is spelt out for it.
    return (
        each
        if type(each) is Record and each.id and type(each.sequence) is str
        else record_of(each, f"{more}[{k}]")
        for k, each in enumerate(collection(given, more))
    )
