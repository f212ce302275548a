"""`mums`: lays two genomes out for `suffixes.unique`, and names the matches."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from neoalign.core.alignment import STRANDS, Strand
from neoalign.core.nucleotides import base_numbers, kind_of
from neoalign.core.record import SequenceLike, one_or_more
from neoalign.fragments.supplied import heaviest_chain
from neoalign.suffixes.texts import runner_for
from neoalign.suffixes.unique import unique_matches
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain
from neoalign.support.options import choice, whole_number, yes_or_no
from neoalign.support.threads import run_all, thread_count

_NUMBERS = base_numbers(map(chr, range(256))).tolist()
_BASES = {"+": bytes(k + 1 for k in _NUMBERS), "-": bytes((4 - k) % 5 for k in _NUMBERS)}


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


def _genome(
    given: SequenceLike | Iterable[SequenceLike], name: str
) -> tuple[Sequence[str], list[str]]:
    ids, texts = one_or_more(given, name, name)
    for id, text in zip(ids, texts, strict=True):
        if kind_of(text) == "protein":
            raise InputError(f"{plain(id)} is not DNA: for proteins or text, use 'neoalign common'")
    return ids, texts


def _laid_out(texts: list[str], strand: str) -> tuple[bytes, Array]:
    """The records' codes, each after a 0, and where each starts."""
    step = 1 if strand == "+" else -1
    joined = "".join(f"N{text[::step]}" for text in texts).encode("ascii", "replace")
    return joined.translate(_BASES[strand]), np.cumsum([1, *(len(text) + 1 for text in texts)])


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
    least, chain = whole_number("min_length", min_length), yes_or_no("chain", chain)
    strands = STRANDS[choice("strand", strand, tuple(STRANDS))]
    (ids1, texts1), (ids2, texts2) = _genome(reference, "reference"), _genome(query, "query")
    run = runner_for(sum(len(text) + 1 for text in (*texts1, *texts2)))
    codes1, starts1 = _laid_out(texts1, "+")

    def on_strand(sign: Strand) -> Array:
        """Rows (query record, strand, reference record, start1, start2 on that strand, length)."""
        codes2, starts2 = _laid_out(texts2, sign)
        text, starts2 = np.frombuffer(bytearray(codes1 + codes2), np.uint8), starts2 + len(codes1)
        record2, p, q, length = unique_matches(text, len(codes1), starts2, least, run).T
        record1, signs = np.searchsorted(starts1, p, "right") - 1, np.full_like(p, sign == "-")
        return np.c_[record2, signs, record1, p - starts1[record1], q - starts2[record2], length]

    rows = np.concatenate(run_all(on_strand, strands, thread_count(threads)))
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return [
        Match(
            ids1[k1], ids2[k2], i, len(texts2[k2]) - j - n if minus else j, n, "-" if minus else "+"
        )
        for k2, minus, k1, i, j, n in (_collinear(rows) if chain and len(rows) else rows).tolist()
    ]


def _collinear(rows: Array) -> Array:
    """For each query record, the heaviest chain on any one strand and reference record."""
    best: dict[int, Array] = {}
    for group in np.split(rows, np.flatnonzero(np.diff(rows[:, :3], axis=0).any(1)) + 1):
        chosen = group[heaviest_chain(group[:, 3], group[:, 4], group[:, 5], group[:, 5])]
        if chosen[:, 5].sum() > best.get(int(group[0, 0]), group[:0])[:, 5].sum():
            best[int(group[0, 0])] = chosen
    return np.concatenate(list(best.values()))
