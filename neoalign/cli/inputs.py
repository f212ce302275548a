"""From SEQ arguments to records, and from two of them to pairs."""

import itertools
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from neoalign.cli import console
from neoalign.core.nucleotides import kind_of
from neoalign.core.record import Record, record_of
from neoalign.formats.letters import MAX_LETTERS, too_long, without_end_labels
from neoalign.formats.sequences import FIRST_RECORD, bare_id, binary_entries, entries, parse_text
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.support.streams import Source, opened

if TYPE_CHECKING:
    from neoalign.routes.clz.factors import Factors

LITERAL, NUMBERED = "asis:", ":"

Entry: TypeAlias = "Record | Factors"


class Pairs(NamedTuple):
    each: Iterable[tuple[Entry, Entry]]
    several: bool
    references: Sequence[Entry] = ()
    to_a_read: int = 1
    """If the pairs go read by read: all of SEQ1, and how many pairs in a row have one read."""


def _source(argument: str, letters: str = "[A-Z]{3,}|[acgtun]{4,}") -> Source:
    """What is no file and matches `letters` was probably meant to be taken as it stands."""
    if argument == "-":
        return sys.stdin.buffer
    if re.fullmatch(letters, argument) and not os.path.exists(argument):
        shown = argument if len(argument) < 40 else argument[:20] + "..."
        raise InputError(
            f"{shown}: no such file: to give the letters themselves, type asis:{shown}"
        )
    console.protect(argument)
    return argument


def records(
    argument: str,
    default_id: str,
    join: bool = False,
    paired: bool = False,
    may_be_empty: bool = False,
) -> Iterator[Entry]:
    """The `Record`s of a path, `-`, `asis:ACGT` or `path:2`; a `.lz78` file gives `Factors`."""
    path, _, number = argument.rpartition(NUMBERED)
    if (
        re.fullmatch("[1-9][0-9]{0,8}", number)
        and os.path.isfile(path)
        and not os.path.exists(argument)
    ):
        if not (
            found := list(itertools.islice(entries(_source(path)), int(number) - 1, int(number)))
        ):
            raise InputError(f"{path} has fewer than {number} records: give a lower number")
        return iter(found)
    if not argument.startswith(LITERAL):
        return entries(
            _source(argument), join, empty="keep" if paired else "warn", may_be_empty=may_be_empty
        )
    text = argument.removeprefix(LITERAL)
    # The letters are taken as they stand, but a primer may come with the labels of its ends.
    if (bare := without_end_labels(text)) != text and bare.replace(" ", "").isalpha():
        text = bare.replace(" ", "")
    return iter([Record(default_id, "", text)])


def trimmed(reads: Iterable[Entry]) -> Iterator[Entry]:
    from neoalign.automatic import quality

    return (quality.trimmed(each) if isinstance(each, Record) else each for each in reads)


def family(argument: str) -> list[Record]:
    """The records of a file of sequences, or the rows of an alignment with their gaps."""
    from neoalign.formats.family_files import family_records

    if argument.startswith(LITERAL):
        return [record_of(each, "seq") for each in records(argument, "seq")]
    return family_records(_source(argument))


def texts(
    argument: str, default_id: str, literal: bool, paired: bool = False
) -> tuple[Sequence[Entry], bool]:
    """The records for a command that takes any text, and whether they are sequences.

    A file that is in no sequence format and looks like no sequence is one text, as it stands
    but for its last line end. `literal` takes any file so.
    """
    if argument.startswith(LITERAL):
        return [Record(default_id, "", argument[len(LITERAL) :])], False
    source = _source(argument, r"[^./\\]+")
    with opened(source) as stream:
        if (packed := binary_entries(stream, bare_id(source) or default_id, False)) is not None:
            return list(packed), True
        blocks = stream.text_blocks()
        head = next(blocks, "")
        rest = itertools.chain([head], blocks)
        if not literal and _holds_sequences(head):
            name = bare_id(source) or default_id
            if found := list(parse_text(rest, stream.name, name, "keep" if paired else "warn")):
                return found, True
            raise InputError(f"{stream.name} holds no sequence: to take it as text, add --text")
        parts, size = [], 0
        for block in rest:
            parts.append(block)
            if (size := size + len(block)) > MAX_LETTERS:
                raise too_long(stream.name)
        return [Record(bare_id(source) or default_id, "", "".join(parts)[:-1])], False


def _holds_sequences(head: str) -> bool:
    if (start := FIRST_RECORD.search(head)) and start.start() < 4096:
        return True
    letters = re.sub(r"(?m)^[;#].*|(?<!\S)\d+(?!\S)|\s", "", head[:10_000]).rstrip("*")
    words = head[:10_000].split()
    unspaced = not re.search(r"\S[^\S\n]+\S", head[:10_000])
    in_blocks = letters.isupper() and len(letters) >= 8 * len(words)
    return (
        letters.isascii()
        and letters.isalpha()
        and (kind_of(letters) == "dna" or unspaced or in_blocks)
    )


def check_one_standard_input(*arguments: str) -> None:
    if arguments.count("-") > 1:
        raise OptionError("only one input can be '-', standard input: give the other as a file")


def _peeked(found: Iterable[Entry]) -> tuple[Iterable[Entry], bool]:
    """The same records, and whether there are several."""
    rest = iter(found)
    start = list(itertools.islice(rest, 2))
    return (itertools.chain(start, rest), True) if len(start) > 1 else (start, False)


def pairs(firsts: Iterable[Entry], seconds: Iterable[Entry], paired: bool) -> Pairs:
    """Each with each, or in step, and whether there are several pairs.

    Only if both sides have several records, and are not in step, is the second held in memory.
    """
    (firsts, several1), (seconds, several2) = _peeked(firsts), _peeked(seconds)
    if paired:
        in_step = _in_step(firsts, seconds)
        # An empty record has held its place, and takes its partner with it.
        return Pairs(filter(all, in_step), True) if several1 or several2 else Pairs(in_step, False)
    if several1:
        seconds = list(seconds)
    return Pairs(((first, second) for first in firsts for second in seconds), several1 or several2)


def pairs_by_read(firsts: Iterable[Entry], seconds: Iterable[Entry], paired: bool) -> Pairs:
    """As `pairs`, with all of SEQ1 held in memory, and each read's pairs together."""
    references = list(firsts)
    if paired:
        return pairs(references, seconds, paired)._replace(references=references)
    seconds, several = _peeked(seconds)
    each = ((first, second) for second in seconds for first in references)
    return Pairs(each, several or len(references) > 1, references, len(references))


def _in_step(firsts: Iterable[Entry], seconds: Iterable[Entry]) -> Iterator[tuple[Entry, Entry]]:
    for number, (first, second) in enumerate(itertools.zip_longest(firsts, seconds), 1):
        if first is None or second is None:
            longer, extra = ("SEQ2", second) if first is None else ("SEQ1", first)
            raise InputError(
                f"record {number} of {longer}, '{plain(extra.id)}', has no partner: "
                "--paired needs the same number of records in both"
            )
        yield first, second
