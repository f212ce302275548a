"""Local alignment of similar sequences."""

from collections.abc import Iterator

import neoalign
from benchmarks import data
from benchmarks.data import DNA
from benchmarks.pairs import dna_matrix, parasail_runs
from benchmarks.timing import Row, against, timed

_MOST_LOCAL_TO_GLOBAL = 1.5
"""A local alignment may take so many times as long as the global one of the same pair."""


def _similar(size: int, rate: float) -> tuple[str, str]:
    text = data.random_dna(size, 0)
    return text, data.edited(text, rate, 1)


def _score() -> Row:
    a, b = _similar(15_000, 0.12)
    matrix = dna_matrix()
    ours = timed(lambda: neoalign.score(a, b, DNA, mode="local", threads=1))
    peers = parasail_runs("local", False, lambda kernel: kernel(a, b, 7, 2, matrix).score)
    return against("15 kb at 12% edits, local score", ours, peers, 2.5)


def _alignment() -> Row:
    a, b = _similar(100_000, 0.02)
    ours = timed(lambda: neoalign.align(a, b, DNA, mode="local", threads=1).cigar)
    peer = timed(lambda: neoalign.align(a, b, DNA, threads=1).cigar, "our global alignment")
    return Row("100 kb at 2% edits, local alignment", ours, peer, 1 / _MOST_LOCAL_TO_GLOBAL)


def w43() -> Iterator[Row]:
    yield _score()
    yield _alignment()
