"""What `map` says about read pairs."""

import itertools
from collections.abc import Iterator, Sequence

from neoalign.cli import console
from neoalign.cli.inputs import Entry
from neoalign.core.record import Record
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.pairing.inserts import ANY_SHORT_INSERT, Inserts
from neoalign.mapping.pairing.mates import NOT_MATES, shared_length

File = Iterator["Entry | ReadBatch"]

_JUDGED_READS = 8
_FEWEST_INTERLEAVED = 4
"""SRA's first two single reads, SRR1.1 and SRR1.2, pass for a pair."""
_LONGEST_MATE = 1000
"""No paired read is longer, and two assemblies may well name their contigs alike."""


def _peeked(file: File) -> tuple[list[Record], File]:
    """A file's first reads, for as long as they are short; and the whole file again."""
    taken = []
    reads: list[Record] = []
    for entry in file:
        taken.append(entry)
        if isinstance(entry, ReadBatch):
            reads += entry[:_JUDGED_READS].records()
        elif isinstance(entry, Record):
            reads.append(entry)
        if not 0 < len(reads) < _JUDGED_READS or len(reads[-1]) > _LONGEST_MATE:
            break
    are_short = all(len(read) <= _LONGEST_MATE for read in reads)
    return reads[:_JUDGED_READS] if are_short else [], itertools.chain(taken, file)


def _name(read: Record) -> bytes:
    return read.id.encode(errors="replace")


def _look_like_mates(firsts: Sequence[Record], seconds: Sequence[Record]) -> bool:
    """One name in common is too little, unless the reads have qualities."""
    pairs = list(zip(firsts, seconds, strict=False))
    if not pairs or (len(pairs) == 1 and firsts[0].quality is None):
        return False
    return all(shared_length(_name(first), _name(second)) != NOT_MATES for first, second in pairs)


def with_hint(files: Sequence[File], names: Sequence[str]) -> Iterator["Entry | ReadBatch"]:
    """The files' single reads, one file after another, and a hint if they look like pairs."""
    files = list(files)
    if len(files) == 2:
        firsts, files[0] = _peeked(files[0])
        seconds, files[1] = _peeked(files[1])
        if _look_like_mates(firsts, seconds):
            console.note(
                f"{names[0]} and {names[1]} look like mates, but are mapped as single reads: "
                "add --paired"
            )
    elif len(files) == 1:
        reads, files[0] = _peeked(files[0])
        if len(reads) >= _FEWEST_INTERLEAVED and _look_like_mates(reads[::2], reads[1::2]):
            console.note(
                f"{names[0]} looks like interleaved pairs, but is mapped as single reads: "
                "add --paired"
            )
    for file in files:
        yield from file


def note_inserts(inserts: Inserts, pair_count: int) -> None:
    proper = f"{inserts.shortest:,} to {inserts.longest:,} bases"
    if inserts == ANY_SHORT_INSERT:
        console.note(f"too few pairs are sure to learn the inserts from: {proper} is proper")
    elif inserts.mean > 0:
        console.note(
            f"inserts of {inserts.mean:,.0f} +/- {inserts.deviation:,.0f} bases, "
            f"learnt from {pair_count:,} pairs: {proper} is proper"
        )
    else:
        console.note(
            f"mates face outwards, {-inserts.mean:,.0f} +/- {inserts.deviation:,.0f} bases apart, "
            f"learnt from {pair_count:,} pairs: they are placed together, but not flagged as proper"
        )
