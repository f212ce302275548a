"""From SEQ arguments to records."""

import itertools
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from neoalign.cli import console
from neoalign.core.nucleotides import kind_of
from neoalign.core.record import Record, record_of
from neoalign.readers.letters import MAX_LETTERS, Empty, too_long, without_end_labels
from neoalign.readers.sequences import (
    FIRST_RECORD,
    bare_id,
    binary_entries,
    entries,
    folder_entries,
    parse_text,
)
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.support.streams import Source, opened

if TYPE_CHECKING:
    from neoalign.clz.factors import Factors
    from neoalign.mapping.batches import ReadBatch

LITERAL = "asis:"
"""Before letters that are given on the command line."""
NUMBERED = ":"
"""Between a path and the number of one of its records."""

_RECORD_NUMBER = "[1-9][0-9]{0,8}"
_LIKE_A_SEQUENCE = "[A-Z]{3,}|[acgtun]{4,}"
_UNLIKE_A_PATH = r"[^./\\]+"
_LONG_ARGUMENT = 40
"""A message shows only half as much of an argument that is as long as this."""

_FURTHEST_FIRST_HEADER = 4096
"""Comments may come before a file's first record, but a `>` further in is only a part of a text."""
_JUDGED_CHARACTERS = 10_000
_NOT_OF_THE_SEQUENCE = r"(?m)^[;#].*|(?<!\S)\d+(?!\S)|\s"
"""Comments, the numbers of positions, and white space."""
_MIN_MEAN_BLOCK = 8
"""Sequences are printed in blocks of ten letters, and the words of prose are shorter."""

Entry: TypeAlias = "Record | Factors"


class Texts(NamedTuple):
    records: Sequence[Entry]
    are_sequences: bool


def _source(argument: str, literal_pattern: str = _LIKE_A_SEQUENCE) -> Source:
    """What is no file and matches the pattern was probably meant to be taken as it stands."""
    if argument == "-":
        return sys.stdin.buffer
    if re.fullmatch(literal_pattern, argument) and not os.path.exists(argument):
        shown = argument
        if len(argument) >= _LONG_ARGUMENT:
            shown = argument[: _LONG_ARGUMENT // 2] + "..."
        raise InputError(
            f"{shown}: no such file: to give the letters themselves, type asis:{shown}"
        )
    console.protect(argument)
    if os.path.isdir(argument):
        from neoalign.readers.deliveries import files_in, is_trace_name

        for path in filter(is_trace_name, files_in(argument)):
            console.protect(os.path.join(argument, path))
    return argument


def _numbered_record(argument: str) -> "Entry | None":
    """The record that `path:2` names; None for any other argument, or a file of that very name."""
    path, _, number = argument.rpartition(NUMBERED)
    if not re.fullmatch(_RECORD_NUMBER, number):
        return None
    if not os.path.isfile(path) or os.path.exists(argument):
        return None
    from_there = itertools.islice(entries(_source(path)), int(number) - 1, None)
    record = next(from_there, None)
    if record is None:
        raise InputError(f"{path} has fewer than {number} records: give a lower number")
    return record


def _literal_letters(argument: str) -> str:
    """They are taken as they stand, but a primer may come with the labels of its ends."""
    text = argument.removeprefix(LITERAL)
    unlabelled = without_end_labels(text)
    letters = unlabelled.replace(" ", "")
    return letters if unlabelled != text and letters.isalpha() else text


def _one_record(argument: str, default_id: str) -> "Entry | None":
    """That of `asis:ACGT` or `path:2`; None for any other argument."""
    record = _numbered_record(argument)
    if record is None and argument.startswith(LITERAL):
        return Record(default_id, "", _literal_letters(argument))
    return record


def records(
    argument: str,
    default_id: str,
    join: bool = False,
    paired: bool = False,
    may_be_empty: bool = False,
) -> Iterator[Entry]:
    """The `Record`s of a path, `-`, `asis:ACGT` or `path:2`; a `.lz78` file gives `Factors`."""
    if (record := _one_record(argument, default_id)) is not None:
        return iter([record])
    return entries(
        _source(argument), join, empty="keep" if paired else "warn", may_be_empty=may_be_empty
    )


def reads(argument: str, paired: bool) -> Iterator["Entry | ReadBatch"]:
    """`records` for the mapper, which takes plain FASTQ by the batch."""
    from neoalign.readers.fastq_batches import fastq_batches

    if (record := _one_record(argument, "query")) is not None:
        return iter([record])
    empty: Empty = "keep" if paired else "warn"
    return entries(_source(argument), empty=empty, may_be_empty=True, fastq=fastq_batches)


def shown_name(argument: str) -> str:
    """What messages call an input."""
    return "standard input" if argument == "-" else plain(argument)


def trimmed(reads: Iterable[Entry]) -> Iterator[Entry]:
    from neoalign.comparison.placement import quality

    return (quality.trimmed(each) if isinstance(each, Record) else each for each in reads)


def family(argument: str) -> list[Record]:
    """The records of a file of sequences, or the rows of an alignment with their gaps."""
    from neoalign.readers.alignments import family_records

    if argument.startswith(LITERAL) or os.path.isdir(argument):
        return [record_of(each, "seq") for each in records(argument, "seq")]
    return family_records(_source(argument))


def texts(argument: str, default_id: str, literal: bool, paired: bool = False) -> Texts:
    """The records for a command that takes any text.

    A file that is in no sequence format and looks like no sequence is one text, as it stands
    but for its last line end. `literal` takes any file so.
    """
    if argument.startswith(LITERAL):
        record = Record(default_id, "", argument.removeprefix(LITERAL))
        return Texts([record], are_sequences=False)
    source = _source(argument, _UNLIKE_A_PATH)
    if (traces := folder_entries(source)) is not None:
        return Texts(list(traces), are_sequences=True)
    id = bare_id(source) or default_id
    with opened(source) as stream:
        if (packed := binary_entries(stream, id, False)) is not None:
            return Texts(list(packed), are_sequences=True)
        rest = stream.text_blocks()
        head = next(rest, "")
        blocks = itertools.chain([head], rest)
        if literal or not _holds_sequences(head):
            record = Record(id, "", _whole_text(blocks, stream.name))
            return Texts([record], are_sequences=False)
        sequences = list(parse_text(blocks, stream.name, id, "keep" if paired else "warn"))
        if not sequences:
            raise InputError(f"{stream.name} holds no sequence: to take it as text, add --text")
        return Texts(sequences, are_sequences=True)


def _whole_text(blocks: Iterable[str], name: str) -> str:
    """Without the line end that the last block always has."""
    parts = []
    size = 0
    for block in blocks:
        parts.append(block)
        size += len(block)
        if size > MAX_LETTERS:
            raise too_long(name)
    return "".join(parts)[:-1]


def _holds_sequences(head: str) -> bool:
    """Whether a file that starts so has a header, or is only the letters of a sequence."""
    header = FIRST_RECORD.search(head)
    if header and header.start() < _FURTHEST_FIRST_HEADER:
        return True
    sample = head[:_JUDGED_CHARACTERS]
    letters = re.sub(_NOT_OF_THE_SEQUENCE, "", sample).rstrip("*")
    if not (letters.isascii() and letters.isalpha()):
        return False
    has_spaces_in_lines = re.search(r"\S[^\S\n]+\S", sample)
    is_in_blocks = letters.isupper() and len(letters) >= _MIN_MEAN_BLOCK * len(sample.split())
    return kind_of(letters) == "dna" or not has_spaces_in_lines or is_in_blocks


def check_one_standard_input(*arguments: str) -> None:
    if arguments.count("-") > 1:
        raise OptionError("only one input can be '-', standard input: give the other as a file")
