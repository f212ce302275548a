"""Read pairs: keeping mates in step, and what SAM says of the two together.

In a batch of pairs, reads 2k and 2k + 1 are mates.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.mapping.batches import ReadBatch, interleaved, joined
from neoalign.support.arrays import Array, Text
from neoalign.support.errors import InputError, plain

NOT_MATES = -1
_SLASH, _DOT, _ONE, _TWO = b"/.12"
_SUFFIX_LENGTH = len("/1")
_SECONDS_A_READ = 5e-6
"""Without the compiler."""
_LONGEST_ID_SHOWN = 80


class Templates(NamedTuple):
    """For each read of a batch of pairs."""

    lengths: Array
    """SAM's TLEN: from the read's 5' end to its mate's, or 0 unless they lie on one record."""
    is_proper: Array


def shared_length(first: Text, second: Text) -> int:
    """How much of two names is the pair's: all, or all but `/1` and `/2`, or `.1` and `.2`."""
    length = len(first)
    if len(second) != length:
        return NOT_MATES
    same = 0
    while same < length and first[same] == second[same]:
        same += 1
    if same == length:
        return length
    if same < length - 1 or length <= _SUFFIX_LENGTH:
        return NOT_MATES
    has_mark = first[same - 1] in (_SLASH, _DOT)
    are_numbered = first[same] in (_ONE, _TWO) and second[same] in (_ONE, _TWO)
    return length - _SUFFIX_LENGTH if has_mark and are_numbered else NOT_MATES


def _share_names(text: Array, reads: Array) -> int:
    """Fill in `shared_end`. Returns how many reads come before the first two that are no mates."""
    for k in range(0, len(reads), 2):
        first, second = reads[k], reads[k + 1]
        first_name = text[first.name_start : first.name_end]
        length = shared_length(first_name, text[second.name_start : second.name_end])
        if length == NOT_MATES:
            return k
        first.shared_end = first.name_start + length
        second.shared_end = second.name_start + length
    return len(reads)


def _shown_id(batch: ReadBatch, number: int) -> str:
    (record,) = batch[number : number + 1].records()
    return f"'{plain(record.id[:_LONGEST_ID_SHOWN])}'"


def pairs_in_one(batches: Iterable[ReadBatch], name: str) -> Iterator[ReadBatch]:
    """From a source in which each read is followed by its mate."""
    done = 0
    left_over = None
    for batch in batches:
        if left_over:
            batch = joined([left_over, batch])
        whole = len(batch) - len(batch) % 2
        pairs, left_over = batch[:whole], batch[whole:]
        good = runner(len(pairs) * _SECONDS_A_READ)(_share_names)(pairs.text, pairs.reads)
        if good < whole:
            raise InputError(
                f"{name}, record {done + good + 1}: {_shown_id(pairs, good)} is followed by "
                f"{_shown_id(pairs, good + 1)}, which is not its mate: give the mates' file too, "
                "or pair the reads again, as 'seqkit pair' does (a BAM must be grouped by name and "
                "have no lone reads: 'samtools collate', and then 'samtools fastq -s')"
            )
        done += whole
        if pairs:
            yield pairs
    if left_over:
        raise InputError(
            f"{name}, record {done + 1}: {_shown_id(left_over, 0)} is the last, and has no mate: "
            "get the whole file, or remove that read"
        )


def pairs_in_two(
    first_source: Iterator[ReadBatch], second_source: Iterator[ReadBatch], names: tuple[str, str]
) -> Iterator[ReadBatch]:
    """From two sources in step, which messages call by `names`."""
    done = 0
    firsts, seconds = next(first_source, None), next(second_source, None)
    while firsts and seconds:
        count = min(len(firsts), len(seconds))
        pairs = interleaved(firsts[:count], seconds[:count])
        good = runner(len(pairs) * _SECONDS_A_READ)(_share_names)(pairs.text, pairs.reads)
        if good < len(pairs):
            raise InputError(
                f"{names[0]} and {names[1]} are out of step at record {done + good // 2 + 1}: "
                f"{_shown_id(pairs, good)} is not the mate of {_shown_id(pairs, good + 1)}: "
                "pair the reads again, as 'seqkit pair' does"
            )
        yield pairs
        done += count
        firsts = firsts[count:] or next(first_source, None)
        seconds = seconds[count:] or next(second_source, None)
    if left_over := firsts or seconds:
        longer, shorter = names if firsts else names[::-1]
        raise InputError(
            f"{longer}, record {done + 1}: {_shown_id(left_over, 0)} has no mate, for there are "
            f"no more in {shorter}: get the whole of both, or pair the reads again"
        )


def first_parts(parts: Array, count: int) -> Array:
    """The parts of query k, of `count` in all, are `parts[firsts[k] : firsts[k + 1]]`."""
    return np.searchsorted(parts["query"], np.arange(count + 1))


def templates_of(parts: Array, firsts: Array) -> Templates:
    """A proper pair was placed as one, and faces inwards: across a circle's origin it does not."""
    count = len(firsts) - 1
    is_mapped = np.diff(firsts) > 0
    reads = np.flatnonzero(is_mapped & is_mapped[np.arange(count) ^ 1])
    own, mate = parts.take(firsts[reads]), parts.take(firsts[reads ^ 1])
    own_end = np.where(own["is_reverse"], own["reference_end"], own["reference_start"])
    mate_end = np.where(mate["is_reverse"], mate["reference_end"], mate["reference_start"])
    lengths = np.where(own["record"] == mate["record"], mate_end - own_end, 0)
    faces_mate = np.where(own["is_reverse"], lengths < 0, lengths > 0)
    face_inwards = faces_mate & (own["is_reverse"] != mate["is_reverse"])

    templates = Templates(np.zeros(count, np.int64), np.zeros(count, bool))
    templates.lengths[reads] = lengths
    templates.is_proper[reads] = face_inwards & own["fits_mate"] & mate["fits_mate"]
    return templates
