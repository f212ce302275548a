"""Exact pieces of longer rows. They are not aligned, but laid under the row that holds them.

So a piece lies in one block whatever the method, the scores and the other rows. Every row is
scanned once for the *head*, or first letters, of any shorter one. Where a head occurs, hashes tell
whether the rest follows (Karp and Rabin 1987). Time is linear, unless heads recur very often.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.assistant import assisted_runner
from neoalign.compiler.marks import inline
from neoalign.msa.sharing import MIXER, slot_for, table_size
from neoalign.msa.subsequences import Sequences, end_to_end, length_of, span_of
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import wrapped
from neoalign.support.arrays import Array
from neoalign.support.threads import run_all

_HEAD = 16
"""Letters in a head, if the sequence has so many: too many to recur by chance, even in DNA."""
_NONE = -1
_SPARE_SLOTS = 16
"""For each sequence. Nearly every slot is then empty, so that the scan's branch is predictable."""
_LETTERS_AT_ONCE = 1_000_000
"""Scanned in one call of the kernel, between which comes Ctrl-C."""
_INTERPRETED_SECONDS_A_LETTER = 3e-6


class _Index(NamedTuple):
    """Two hash tables of sequences, with a chain from each slot."""

    by_head: Array
    next_by_head: Array
    """Sequences of one head and length have one entry between them."""
    by_whole: Array
    next_by_whole: Array
    heads: Array
    wholes: Array
    """The hashes of each sequence."""
    powers: Array
    """Of `MIXER`."""
    prefixes: Array
    """Scratch for the hashes of one sequence's prefixes."""


class _Places(NamedTuple):
    """For each sequence."""

    hosts: Array
    """A longer one that holds it, or `_NONE`."""
    offsets: Array
    repeated: Array
    """Whether that one holds it more than once."""


@inline
def _hash_of(letters: Array) -> int:
    value = 0
    for letter in letters:
        value = wrapped(value * MIXER + letter + 1)
    return value


def _hash_wholes(sequences: Sequences, numbers: Array, wholes: Array) -> None:
    for number in numbers:
        start, end = span_of(sequences, number)
        wholes[number] = _hash_of(sequences.codes[start:end])


def _fill_index(sequences: Sequences, index: _Index) -> None:
    index.powers[0] = 1
    for k in range(1, len(index.powers)):
        index.powers[k] = wrapped(index.powers[k - 1] * MIXER)
    for number in range(len(index.heads)):
        start, end = span_of(sequences, number)
        letters = sequences.codes[start:end]
        slot = slot_for(index.wholes[number], index.by_whole)
        index.next_by_whole[number] = index.by_whole[slot]
        index.by_whole[slot] = number
        index.heads[number] = _hash_of(letters[:_HEAD])
        slot = slot_for(index.heads[number], index.by_head)
        other = index.by_head[slot]
        while other != _NONE:
            same_head = index.heads[other] == index.heads[number]
            if same_head and length_of(sequences, other) == len(letters):
                break
            other = index.next_by_head[other]
        if other == _NONE:
            index.next_by_head[number] = index.by_head[slot]
            index.by_head[slot] = number


@inline
def _window_hash(index: _Index, start: int, length: int) -> int:
    before = index.prefixes[unsigned(start)] * index.powers[unsigned(length)]
    return wrapped(index.prefixes[unsigned(start + length)] - before)


def _record(sequences: Sequences, piece: int, host: int, offset: int, places: _Places) -> None:
    """The hashes agree. The piece keeps the first host that holds it once, or else the last."""
    same_host = places.hosts[piece] == host
    if same_host and places.repeated[piece]:
        return
    if not same_host and places.hosts[piece] != _NONE and not places.repeated[piece]:
        return
    start, end = span_of(sequences, piece)
    letters = sequences.codes[start:end]
    window = sequences.codes[sequences.starts[host] + offset :]
    for k in range(len(letters)):
        if letters[k] != window[k]:
            return
    places.repeated[piece] = same_host
    if not same_host:
        places.hosts[piece] = host
        places.offsets[piece] = offset


def _try_length(
    sequences: Sequences, index: _Index, host: int, offset: int, length: int, places: _Places
) -> None:
    """Record the sequence, if there is one, that is so many of the host's letters from there."""
    whole = _window_hash(index, offset, length)
    piece = index.by_whole[slot_for(whole, index.by_whole)]
    while piece != _NONE:
        if index.wholes[piece] == whole and length_of(sequences, piece) == length:
            _record(sequences, piece, host, offset, places)
        piece = index.next_by_whole[piece]


def _scan(
    sequences: Sequences,
    index: _Index,
    head_sizes: Array,
    shortest: int,
    hosts: Array,
    places: _Places,
) -> None:
    for host in hosts:
        start, end = span_of(sequences, host)
        letters = sequences.codes[start:end]
        prefix = 0
        for k in range(len(letters)):
            prefix = wrapped(prefix * MIXER + letters[k] + 1)
            index.prefixes[k + 1] = prefix
        for size in head_sizes:
            for offset in range(len(letters) - max(size, shortest) + 1):
                head = _window_hash(index, offset, size)
                entry = index.by_head[slot_for(head, index.by_head)]
                while entry != _NONE:
                    length = length_of(sequences, entry)
                    fits = length < len(letters) and offset + length <= len(letters)
                    if fits and index.heads[entry] == head:
                        _try_length(sequences, index, host, offset, length, places)
                    entry = index.next_by_head[entry]


def _merged(parts: list[_Places]) -> _Places:
    """What one scan would have found, of each part's hosts in turn."""
    places = parts[0]
    for later in parts[1:]:
        is_taken = (later.hosts != _NONE) & ((places.hosts == _NONE) | places.repeated)
        for field, later_field in zip(places, later, strict=True):
            field[is_taken] = later_field[is_taken]
    return places


def _places(codes: list[Array], threads: int, preferred: int = 0) -> _Places:
    count = len(codes)
    lengths = list(map(len, codes))
    shortest = min(lengths)
    longest = max(lengths)
    slots = table_size(_SPARE_SLOTS * count)
    index = _Index(
        by_head=np.full(slots, _NONE, np.int32),
        next_by_head=np.empty(count, np.int32),
        by_whole=np.full(slots, _NONE, np.int32),
        next_by_whole=np.empty(count, np.int32),
        heads=np.empty(count, np.int64),
        wholes=np.empty(count, np.int64),
        powers=np.empty(longest + 1, np.int64),
        prefixes=np.zeros(longest + 1, np.int64),
    )
    sequences = end_to_end(codes)
    head_sizes = np.array(sorted({min(length, _HEAD) for length in set(lengths)}))
    longest_first = np.lexsort((np.negative(lengths), np.arange(count) >= preferred))
    step = max(_LETTERS_AT_ONCE // longest, 1)
    shares = np.array_split(longest_first, min(threads, count // step + 1))
    run = assisted_runner(len(sequences.codes) * _INTERPRETED_SECONDS_A_LETTER, threads)
    run_all(lambda share: run(_hash_wholes)(sequences, share, index.wholes), shares, threads)
    run(_fill_index)(sequences, index)

    def scan(share: Array) -> _Places:
        own_index = index._replace(prefixes=index.prefixes.copy())
        places = _Places(np.full(count, _NONE), np.zeros(count, np.int64), np.zeros(count, bool))
        for first in range(0, len(share), step):
            hosts = share[first : first + step]
            run(_scan)(sequences, own_index, head_sizes, shortest, hosts, places)
        return places

    return _merged(run_all(scan, shares, threads))


def hosts_of(codes: list[Array], preferred: int, threads: int) -> dict[int, tuple[int, int]]:
    """Each piece's host and its offset there. So many of the first sequences are tried first."""
    places = _places(codes, threads, preferred)
    found = enumerate(zip(places.hosts.tolist(), places.offsets.tolist(), strict=True))
    return {piece: (host, offset) for piece, (host, offset) in found if host != _NONE}


def with_pieces_laid(
    codes: list[Array], align: Callable[[list[int]], list[Array]], threads: int = 1
) -> list[Array]:
    """The column of each residue of each sequence. None is empty.

    `align` gives those columns for the sequences of some numbers: two or more that are no pieces.
    """
    places = _places(codes, threads)
    hosts = places.hosts.tolist()
    wholes = [number for number, host in enumerate(hosts) if host == _NONE]
    if len(wholes) == len(codes):
        return align(wholes)
    found = align(wholes) if len(wholes) > 1 else [np.arange(len(codes[wholes[0]]))]
    columns = dict(zip(wholes, found, strict=True))
    pieces = [number for number, host in enumerate(hosts) if host != _NONE]
    # A host may be a piece itself, so the longer ones go first.
    for piece in sorted(pieces, key=lambda number: -len(codes[number])):
        start = places.offsets[piece]
        columns[piece] = columns[hosts[piece]][start : start + len(codes[piece])]
    return [columns[number] for number in range(len(codes))]
