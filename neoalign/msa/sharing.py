"""Which of some *hosts* shares the most k-mers with each query, and where.

Unlike a comparison of whole sequences, this does not care how much longer the host is, or how far
the query hangs over its end. A shared k-mer counts only if it continues the diagonal of the one
before, which chance and simple repeats seldom do. Time: the hosts' letters, and the k-mers shared.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.kmers import HASH_RADIX
from neoalign.msa.subsequences import Sequences, span_of
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

MIXER = HASH_RADIX - (1 << 64)
"""The same bits, as a kernel's signed number. Products with it wrap around."""
POOR_HASH_BITS = 32
"""The low bits of a product are poorly mixed."""

_PROTEIN_K = 4
_LEAST_DNA_K = 8
_MOST_DNA_K = 12
_SPARE_BITS = 5
"""Short k-mers survive more changes. There are still 2^5 possible ones for each base of a host."""
_LETTER_BITS = 5
_DRIFT = 24
"""How far gaps may move the diagonal from one shared k-mer to the next."""
_SPARE_SLOTS = 4
"""For each letter of the hosts."""
_NONE = -1


class KmerRule(NamedTuple):
    k: int
    unknown: int
    """No k-mer holds this code."""


class Shared(NamedTuple):
    """For each query."""

    hosts: Array
    """The best one's number."""
    counts: Array
    """Of the k-mers that it shares with that one."""
    tried: Array
    """How many k-mers were looked up."""
    offsets: Array
    """About where in that host the query starts."""


class _Index(NamedTuple):
    """A hash table of places in the hosts, with a chain from each slot."""

    slots: Array
    following: Array
    kmers: Array
    owners: Array


class _Tallies(NamedTuple):
    """For each host, of one query."""

    counts: Array
    offsets: Array
    """The diagonal of the longest streak."""
    streaks: Array
    longest_streaks: Array
    """Of k-mers that each continue the one before."""
    latest_places: Array
    latest_offsets: Array
    """Of the latest that was shared."""


def kmer_rule(dna: bool, unknown: int, host_length: int) -> KmerRule:
    bases = (host_length.bit_length() + _SPARE_BITS + 1) // 2
    dna_k = min(max(bases, _LEAST_DNA_K), _MOST_DNA_K)
    return KmerRule(dna_k if dna else _PROTEIN_K, unknown)


def table_size(least: int) -> int:
    """A power of two, as `slot_for` needs."""
    return 1 << least.bit_length()


@inline
def slot_for(key: int, table: Array) -> int:
    return unsigned((key * MIXER >> POOR_HASH_BITS) & (len(table) - 1))


@inline
def _rolled(kmer: int, letter: int, rule: KmerRule) -> int:
    """The next k-mer along."""
    mask = (1 << _LETTER_BITS * rule.k) - 1
    shifted = kmer << _LETTER_BITS
    return (shifted ^ letter) & mask


def _fill_index(hosts: Sequences, rule: KmerRule, index: _Index) -> None:
    for host in range(len(hosts.starts) - 1):
        kmer = known = 0
        for at in range(hosts.starts[host], hosts.starts[host + 1]):
            kmer = _rolled(kmer, hosts.codes[at], rule)
            known = 0 if hosts.codes[at] == rule.unknown else known + 1
            if known < rule.k:
                continue
            slot = slot_for(kmer, index.slots)
            latest = index.slots[slot]
            if latest != _NONE and index.kmers[latest] == kmer and index.owners[latest] == host:
                continue  # a repeat
            index.kmers[at] = kmer
            index.owners[at] = host
            index.following[at] = latest
            index.slots[slot] = at


@inline
def _tally(tallies: _Tallies, host: int, place: int, offset: int) -> None:
    latest = tallies.latest_places[host]
    on_diagonal = abs(offset - tallies.latest_offsets[host]) <= _DRIFT
    if on_diagonal and _NONE < latest < place:
        tallies.counts[host] += 1
        tallies.streaks[host] += 1
    else:
        tallies.streaks[host] = 0
    if tallies.streaks[host] > tallies.longest_streaks[host]:
        tallies.longest_streaks[host] = tallies.streaks[host]
        tallies.offsets[host] = offset
    tallies.latest_places[host] = place
    tallies.latest_offsets[host] = offset


@inline
def _look_up(
    letters: Array, step: int, hosts: Sequences, rule: KmerRule, index: _Index, tallies: _Tallies
) -> int:
    """Tally every `step`-th k-mer of a query; returns how many those are."""
    kmer = tried = 0
    due = rule.k - 1
    for i in range(len(letters)):
        kmer = _rolled(kmer, letters[i], rule)
        if letters[i] == rule.unknown:
            due = i + rule.k
        if i < due:
            continue
        due = i + step
        tried += 1
        at = index.slots[slot_for(kmer, index.slots)]
        while at != _NONE:
            if index.kmers[unsigned(at)] == kmer:
                host = unsigned(index.owners[unsigned(at)])
                place = at - hosts.starts[host]
                _tally(tallies, host, place, place - i)
            at = index.following[unsigned(at)]
    return tried


def _fill_shared(
    queries: Sequences,
    most_kmers: int,
    hosts: Sequences,
    rule: KmerRule,
    index: _Index,
    tallies: _Tallies,
    shared: Shared,
) -> None:
    for query in range(len(shared.hosts)):
        for host in range(len(tallies.counts)):
            tallies.counts[host] = 0
            tallies.offsets[host] = 0
            tallies.longest_streaks[host] = 0
            tallies.latest_places[host] = _NONE
        start, end = span_of(queries, query)
        letters = queries.codes[start:end]
        step = len(letters) // (most_kmers + 1) + 1
        shared.tried[query] = _look_up(letters, step, hosts, rule, index, tallies)
        best = 0
        for host in range(len(tallies.counts)):
            if tallies.counts[host] > tallies.counts[best]:
                best = host
        shared.hosts[query] = best
        shared.counts[query] = tallies.counts[best]
        shared.offsets[query] = tallies.offsets[best]


def shared_kmers(queries: Sequences, hosts: Sequences, rule: KmerRule, most_kmers: int) -> Shared:
    """At most `most_kmers` of each query are looked up, evenly spaced."""
    letters = len(hosts.codes)
    index = _Index(
        slots=np.full(table_size(_SPARE_SLOTS * letters), _NONE, np.int32),
        following=np.empty(letters, np.int32),
        kmers=np.empty(letters, np.int64),
        owners=np.empty(letters, np.int32),
    )
    compiled(_fill_index)(hosts, rule, index)
    tallies = _Tallies(*np.zeros((len(_Tallies._fields), len(hosts.starts) - 1), np.int64))
    shared = Shared(*np.empty((len(Shared._fields), len(queries.starts) - 1), np.int64))
    compiled(_fill_shared)(queries, most_kmers, hosts, rule, index, tallies, shared)
    return shared
