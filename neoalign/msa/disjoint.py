"""Pairs of fragments that come from different parts of a longer sequence.

The pair model aligns any two sequences somehow. Between such fragments its links are mere chance,
yet they are many, and would outvote the true ones. So they are forgotten, and the sequences that
span both fragments are left to say how the two lie.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.msa.links import CERTAIN, END, link_chance, link_place
from neoalign.msa.nearest import is_fragment
from neoalign.support.arrays import Array

_SURE = CERTAIN // 2
"""A residue has at most one link with a greater chance."""
_LEAST_SURE_SHARE = 0.5
"""A fragment lies in a longer sequence if this share of its residues have such links to it."""
_LEAST_OVERLAP = 0.3
"""Of the shorter fragment. The pair model may miss an overlap that is smaller."""


class _Spans(NamedTuple):
    """Of each sequence in one host."""

    starts: Array
    ends: Array
    sure_shares: Array
    """Of its residues; 0 unless it is a fragment of that host."""


def _fill_span(links: Array, number: int, length: int, spans: _Spans) -> None:
    """From the sure links of one sequence, which has this length."""
    count = 0
    for link in links:
        if link != END and link_chance(link) > _SURE:
            if count == 0:
                spans.starts[number] = link_place(link)
            spans.ends[number] = link_place(link) + 1
            count += 1
    spans.sure_shares[number] = count / length


def _spans_in(links_to_host: list[Array], lengths: list[int], host_length: int) -> _Spans:
    count = len(lengths)
    spans = _Spans(np.zeros(count, int), np.zeros(count, int), np.zeros(count))
    for number, length in enumerate(lengths):
        if is_fragment(length, host_length):
            compiled(_fill_span)(links_to_host[number], number, length, spans)
    return spans


def _disjoint_pairs(links_to: list[list[Array]], lengths: list[int]) -> Array:
    """Each pair is judged by the host in which both lie most surely."""
    count = len(lengths)
    surest = np.full((count, count), _LEAST_SURE_SHARE)
    disjoint = np.zeros((count, count), bool)
    for host, length in enumerate(lengths):
        if not is_fragment(min(lengths), length):
            continue
        starts, ends, sure_shares = _spans_in(links_to[host], lengths, length)
        sureness = np.minimum.outer(sure_shares, sure_shares)
        overlaps = np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)
        shorter = np.minimum.outer(ends - starts, ends - starts)
        surer = sureness > surest
        surest[surer] = sureness[surer]
        disjoint[surer] = (overlaps < _LEAST_OVERLAP * shorter)[surer]
    np.fill_diagonal(disjoint, False)
    return np.argwhere(disjoint)


def forget_chance_pairs(
    links_to: list[list[Array]], distances: Array, lengths: list[int]
) -> set[int]:
    """Returns the sequences that are in such a pair.

    `links_to[a][b]` goes from the residues of sequence b to the places in sequence a.
    """
    if not is_fragment(min(lengths), max(lengths)):
        return set()
    no_links = [np.full(length, END, np.int32) for length in lengths]
    pairs = _disjoint_pairs(links_to, lengths).tolist()
    for a, b in pairs:
        links_to[a][b] = no_links[b]
        distances[a, b] = 1
    return {a for a, _ in pairs}
