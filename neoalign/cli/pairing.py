"""From the records of two arguments to the pairs that are to be compared."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from neoalign.cli.inputs import Entry
from neoalign.support.errors import InputError, plain


class Pairs(NamedTuple):
    each: Iterable[tuple[Entry, Entry]]
    several: bool
    references: Sequence[Entry] = ()
    """All of SEQ1, if the pairs go read by read."""
    pairs_per_read: int = 1


def _peeked(records: Iterable[Entry]) -> tuple[Iterable[Entry], bool]:
    """The same records, and whether there are several. A lone one can be gone through again."""
    rest = iter(records)
    start = list(itertools.islice(rest, 2))
    if len(start) > 1:
        return itertools.chain(start, rest), True
    return start, False


def pairs_of(firsts: Iterable[Entry], seconds: Iterable[Entry], paired: bool) -> Pairs:
    """Each with each, or in step if `paired`.

    Only if both sides have several records, and are not in step, is the second held in memory.
    """
    firsts, several_firsts = _peeked(firsts)
    seconds, several_seconds = _peeked(seconds)
    several = several_firsts or several_seconds
    if paired:
        in_step = _in_step(firsts, seconds)
        if several:  # an empty record has held its place, and takes its partner with it
            in_step = ((first, second) for first, second in in_step if first and second)
        return Pairs(in_step, several)
    if several_firsts:
        seconds = list(seconds)
    return Pairs(((first, second) for first in firsts for second in seconds), several)


def pairs_by_read(firsts: Iterable[Entry], seconds: Iterable[Entry], paired: bool) -> Pairs:
    """As `pairs_of`, with all of SEQ1 held in memory, and each read's pairs together."""
    references = list(firsts)
    if paired:
        return pairs_of(references, seconds, paired)._replace(references=references)
    reads, several_reads = _peeked(seconds)
    return Pairs(
        each=((reference, read) for read in reads for reference in references),
        several=several_reads or len(references) > 1,
        references=references,
        pairs_per_read=len(references),
    )


def _in_step(firsts: Iterable[Entry], seconds: Iterable[Entry]) -> Iterator[tuple[Entry, Entry]]:
    for number, (first, second) in enumerate(itertools.zip_longest(firsts, seconds), 1):
        if first is None or second is None:
            longer, extra = ("SEQ2", second) if first is None else ("SEQ1", first)
            raise InputError(
                f"record {number} of {longer}, '{plain(extra.id)}', has no partner: "
                "--paired needs the same number of records in both"
            )
        yield first, second
