"""Which sequences are fragments, and the longer sequence, or *host*, that each is most like."""

from typing import Any, NamedTuple

import numpy as np

from neoalign.msa.sharing import KmerRule, shared_kmers
from neoalign.msa.subsequences import end_to_end
from neoalign.support.arrays import Array

_FRAGMENT_SHARE = 0.6
"""Any two stretches that are longer than this share of a whole overlap by a third of themselves."""
_MOST_HOSTS = 256
_MOST_HOST_LETTERS = 4_000_000
"""Past either, only a sample of the hosts is searched, which bounds time and memory."""
_MOST_KMERS = 400
"""Of one fragment."""
_LEAST_KMERS = 4
_LEAST_SHARE = 0.03
"""Fewer shared k-mers, or a smaller share, may be chance or a short motif."""
_SAMPLED = 25
"""So many members tell how alike a family is."""


class Nearest(NamedTuple):
    hosts: Array
    identities: Array
    """An estimate of the share of letters that are the same; 0 if no host is clearly alike."""


def is_fragment(length: Any, whole: Any) -> Any:
    """For two lengths, or arrays of them."""
    return length < _FRAGMENT_SHARE * whole


def usual_length(lengths: Array) -> int:
    """The N50: half of the letters lie in sequences that are at least so long."""
    ordered = np.sort(lengths)
    letters = np.cumsum(ordered)
    return int(ordered[np.searchsorted(letters, letters[-1] / 2)])


def nearest_hosts(codes: list[Array], fragments: Array, hosts: Array, rule: KmerRule) -> Nearest:
    """`fragments` and `hosts` are numbers of sequences."""
    letters = sum(len(codes[host]) for host in hosts.tolist())
    step = max(len(hosts) // _MOST_HOSTS, letters // _MOST_HOST_LETTERS, 1)
    sample = hosts[::step]
    queries = end_to_end([codes[number] for number in fragments.tolist()])
    searched = end_to_end([codes[number] for number in sample.tolist()])
    shared = shared_kmers(queries, searched, rule, _MOST_KMERS)
    shares = shared.counts / np.maximum(shared.tried, 1)
    alike = (shared.counts >= _LEAST_KMERS) & (shares >= _LEAST_SHARE)
    return Nearest(sample[shared.hosts], np.where(alike, shares ** (1 / rule.k), 0))


def usual_identity(codes: list[Array], rule: KmerRule) -> float:
    """The median estimate for some members against one of the usual length; 0 if it is low."""
    sample = codes[:: len(codes) // _SAMPLED + 1]
    if len(sample) < 2:
        return 0.0
    lengths = np.array(list(map(len, sample)))
    is_host = np.arange(len(sample)) == np.argmax(lengths == usual_length(lengths))
    nearest = nearest_hosts(sample, np.flatnonzero(~is_host), np.flatnonzero(is_host), rule)
    return float(np.sort(nearest.identities)[len(nearest.identities) // 2])
