"""The workloads of chaining and of suffix arrays."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, against, agree, process, timed


def aligned_pairs(fragments: Iterable[Any]) -> set[tuple[int, int]]:
    return {(i + k, j + k) for i, j, length, *_ in fragments for k in range(length)}


def dialign(a: str, b: str, *flags: str) -> Timed:
    """With its aligned pairs as the result."""
    data.saved("pair", {"a": a, "b": b})
    run = process(["dialign2-2", *flags, "-ff", "pair"], "dialign2-2", 1, cwd=data.SCRATCH)
    rows = re.findall(r"beg: +(\d+) +(\d+) +len: +(\d+)", (data.SCRATCH / "pair.frg").read_text())
    return run._replace(result=aligned_pairs((int(i) - 1, int(j) - 1, int(n)) for i, j, n in rows))


def w14() -> Iterator[Row]:
    a, b = data.texts(*data.MITO)
    ours, peer = timed(lambda: neoalign.chain(a, b, threads=1)), dialign(a, b, "-n")
    share = len(aligned_pairs(ours.result.fragments) & peer.result) / len(peer.result)
    agree(share >= 0.97, True)
    yield Row("mito, chain", ours, peer, 10, f"{share:.1%} of its aligned pairs (target: 97%)")


def w15() -> Iterator[Row]:
    from pydivsufsort import divsufsort, kasai

    (text,) = data.texts(data.E_COLI[0])
    ours = timed(
        lambda: (order := neoalign.suffix_array(text), neoalign.lcp_array(text, order)), budget=2
    )
    twice = timed(lambda: (neoalign.suffix_array(text), neoalign.lcp_array(text)), budget=2)
    peer = timed(
        lambda: (order := divsufsort(raw := text.encode()), kasai(raw, order)), "pydivsufsort", 2
    )
    agree(np.array_equal(ours.result[0], peer.result[0]), True)
    agree(np.array_equal(ours.result[1][1:], peer.result[1][:-1]), True)
    agree(len(neoalign.longest_repeat(text).text), 2815)
    remark = f"{peer.seconds / twice.seconds:.2f}x if `lcp_array` is not given the suffix array"
    yield Row("E. coli, suffix array and LCP", ours, peer, 1, remark)


def w16() -> Iterator[Row]:
    for names in (data.PYLORI_E, data.E_COLI):
        files = list(map(data.path, names))
        ours = process([*NEOALIGN, "mums", *files, "--threads=1"], runs=2)
        peer = process(["mummer", "-mum", "-n", "-b", "-c", "-l", 20, *files], "mummer", 1)
        agree(ours.result, peer.result)
    yield against(
        "E. coli, MUMs on both strands, process", ours, [peer], 2, "the same lines, on pylori too"
    )
