"""`mums`: lays two genomes out for `suffixes.unique`, and names the matches."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.core.alignment import STRANDS, Strand
from neoalign.core.nucleotides import base_numbers, kind_of
from neoalign.core.record import SequenceLike, one_or_more
from neoalign.fragments.supplied import heaviest_chain
from neoalign.suffixes.texts import runner_for
from neoalign.suffixes.unique import BARRIER, record_at, unique_matches
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain
from neoalign.support.options import choice, whole_number, yes_or_no
from neoalign.support.structs import Struct
from neoalign.support.threads import run_all, thread_count

_NUMBERS = base_numbers(map(chr, range(256))).tolist()
"""For each byte: 0 to 3 for A, C, G and T or U, and else negative."""
_CODES = {
    "+": bytes(BARRIER if number < 0 else 1 + number for number in _NUMBERS),
    "-": bytes(BARRIER if number < 0 else 4 - number for number in _NUMBERS),
}
"""Tables for `bytes.translate`: the bases become 1 to 4, complemented on the reverse strand."""


class Match(NamedTuple):
    """`length` letters at `start1` of reference record `id1` and `start2` of query record `id2`.

    Both starts are on the forward strand. If `strand` is `"-"`, the one part is the reverse
    complement of the other.
    """

    id1: str
    id2: str
    start1: int
    start2: int
    length: int
    strand: Strand


class _RecordMatch(Struct):
    """A match between numbered records. `start2` counts along the strand that matches."""

    record1: int
    record2: int
    start1: int
    start2: int
    length: int
    reverse: bool


class _Genome(NamedTuple):
    ids: Sequence[str]
    texts: list[str]


class _Encoded(NamedTuple):
    """One strand of a genome: the codes of its records, each after a `BARRIER`."""

    codes: bytes
    starts: Array


def _genome(given: SequenceLike | Iterable[SequenceLike], name: str) -> _Genome:
    ids, texts = one_or_more(given, name, name)
    for id, text in zip(ids, texts, strict=True):
        if kind_of(text) == "protein":
            raise InputError(f"{plain(id)} is not DNA: for proteins or text, use 'neoalign common'")
    return _Genome(ids, texts)


def _encoded(genome: _Genome, strand: Strand) -> _Encoded:
    step = 1 if strand == "+" else -1
    joined = "".join(f"N{text[::step]}" for text in genome.texts).encode("ascii", "replace")
    starts = np.cumsum([1, *(len(text) + 1 for text in genome.texts)])
    return _Encoded(joined.translate(_CODES[strand]), starts)


def _on_strand(
    reference: _Encoded, query: _Genome, strand: Strand, least: int, run: Runner
) -> Array:
    """A table of `_RecordMatch` for one strand of the query."""
    encoded = _encoded(query, strand)
    text = np.frombuffer(bytearray(reference.codes + encoded.codes), np.uint8)
    boundary = len(reference.codes)
    query_starts = boundary + encoded.starts
    found = unique_matches(text, boundary, query_starts, least, run)
    matches = _RecordMatch.table(len(found))
    matches["record1"] = record_at(reference.starts, found["reference_start"])
    matches["record2"] = record_at(query_starts, found["query_start"])
    matches["start1"] = found["reference_start"] - reference.starts[matches["record1"]]
    matches["start2"] = found["query_start"] - query_starts[matches["record2"]]
    matches["length"] = found["length"]
    matches["reverse"] = strand == "-"
    return matches


def _collinear(matches: Array) -> Array:
    """For each query record, the heaviest chain on any one strand and reference record."""
    continues = np.ones(len(matches) - 1, bool)
    for field in ("record2", "reverse", "record1"):
        continues &= matches[field][1:] == matches[field][:-1]
    best: dict[int, Array] = {}
    for group in np.split(matches, np.flatnonzero(~continues) + 1):
        lengths = group["length"]
        chosen = group.take(heaviest_chain(group["start1"], group["start2"], lengths, lengths))
        record = int(group["record2"][0])
        if record not in best or chosen["length"].sum() > best[record]["length"].sum():
            best[record] = chosen
    return np.concatenate(list(best.values()))


def _named(matches: Array, reference: _Genome, query: _Genome) -> list[Match]:
    named = []
    for record1, record2, start1, start2, length, reverse in matches.tolist():
        strand: Strand = "-" if reverse else "+"
        forward_start2 = len(query.texts[record2]) - start2 - length if reverse else start2
        id1 = reference.ids[record1]
        id2 = query.ids[record2]
        named.append(Match(id1, id2, start1, forward_start2, length, strand))
    return named


def mums(
    reference: SequenceLike | Iterable[SequenceLike],
    query: SequenceLike | Iterable[SequenceLike],
    min_length: int = 20,
    *,
    strand: Literal["forward", "reverse", "both"] = "both",
    chain: bool = False,
    threads: int | None = None,
) -> list[Match]:
    """The maximal unique matches of two genomes, each a sequence or a collection of records.

    As in MUMmer, a match occurs once in the whole reference, and once in its strand of its query
    record. It holds only A, C, G and T or U, in any case. The order is by query record, strand and
    place in the reference. `chain` keeps each query record's heaviest collinear set, by letters.

    >>> [match[2:] for match in mums("TTGATTACAGG", "CGATTACAC", 5)]
    [(2, 1, 7, '+')]
    """
    least = whole_number("min_length", min_length)
    chain = yes_or_no("chain", chain)
    strands = STRANDS[choice("strand", strand, tuple(STRANDS))]
    genome1 = _genome(reference, "reference")
    genome2 = _genome(query, "query")
    run = runner_for(sum(len(text) + 1 for text in (*genome1.texts, *genome2.texts)))
    encoded1 = _encoded(genome1, "+")

    def on_strand(sign: Strand) -> Array:
        return _on_strand(encoded1, genome2, sign, least, run)

    matches = np.concatenate(run_all(on_strand, strands, thread_count(threads)))
    matches = matches.take(np.argsort(matches["record2"], kind="stable"))
    if chain and len(matches):
        matches = _collinear(matches)
    return _named(matches, genome1, genome2)
