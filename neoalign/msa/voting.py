"""Place a distant row in a frame: the frame's rows that are most like it vote on its columns.

The pair model gives the chance that each of its letters belongs with each of a voter's, and so in
that letter's column. The heaviest chain of those votes has the most expected correct pairs. Rows
that are too long for the model vote with their best pairwise alignment.
"""

from typing import Any, NamedTuple

import numpy as np

from neoalign.core.cigar import cigar_columns, path_cells
from neoalign.core.kmers import HASH_RADIX, kmers_of
from neoalign.core.runs import DIFFERENT, SAME
from neoalign.core.scoring import Scoring
from neoalign.fragments.supplied import heaviest_chain
from neoalign.msa import hmm
from neoalign.msa.accurate import compare_pair
from neoalign.msa.anchors import Block
from neoalign.msa.frame import NO_LETTER, blocks_of, consensus_of, insertions_of
from neoalign.msa.links import CERTAIN, END, link_chance, link_place
from neoalign.msa.model import AMINO_ACIDS, Model
from neoalign.msa.patches import joined
from neoalign.msa.spelling import pair_scoring, spelt
from neoalign.pairwise.pair import align
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

_MOST_VOTERS = 24
_LEAST_VOTERS = 3
_CELLS_IN_ALL = 2e9
"""Some seconds' work. Many new rows get fewer voters each."""
_MOST_MODEL_CELLS = 25_000_000
"""For one pair."""
_MOST_CANDIDATE_LETTERS = 4_000_000
"""The voters of a larger frame are chosen among a sample of its rows."""
_BASES = 4
_DNA_K = 10
_PROTEIN_K = 3
_LOOKED_UP = 500
"""About so many k-mers of a row are enough to rank the candidates."""
_SHARPNESS = 4
"""A voter's weight is its likeness to this power, so that a near one outvotes many far ones."""
_LEAST_LIKENESS = 0.05
"""Added to each, so that all have some weight."""


class _Voter(NamedTuple):
    codes: Array
    columns: Array


class _Votes(NamedTuple):
    """Pairs of a letter of the row and one of a voter."""

    letters: Array
    partners: Array
    chances: Array


def _modelled(model: Model, row: Array, voter: Array) -> _Votes:
    shorter, longer = sorted((row, voter), key=len)
    pair = compare_pair(model, shorter, longer, np.empty(hmm.MOST_LINKS * len(shorter), np.int32))
    links: Array = pair.x_to_y if shorter is row else pair.y_to_x
    is_link = links != END
    letters = np.cumsum(~is_link)[is_link]
    packed: Any = links[is_link]
    return _Votes(letters, np.asarray(link_place(packed)), np.divide(link_chance(packed), CERTAIN))


def _paired(row: Array, voter: Array, scoring: Scoring, meter: Meter) -> _Votes:
    texts = spelt(row), spelt(voter)
    found = align(*texts, scoring, free_ends=True, threads=1, max_cells=None, progress=meter.part())
    operations = cigar_columns(found.cigar)
    i, j = path_cells(operations, found.start1, found.start2)
    is_pair = (operations == SAME) | (operations == DIFFERENT)
    return _Votes(i[is_pair] - 1, j[is_pair] - 1, np.ones(np.count_nonzero(is_pair)))


class _Candidates:
    """A frame's rows, by their k-mers."""

    def __init__(self, frame: Array, unknown: int, dna: bool) -> None:
        step = frame.size and np.count_nonzero(frame != NO_LETTER) // _MOST_CANDIDATE_LETTERS
        self._unknown = unknown
        self._k = _DNA_K if dna else _PROTEIN_K
        self._kmer_count = (_BASES if dna else len(AMINO_ACIDS)) ** self._k
        voters = {}
        for cells in frame[:: step + 1]:
            columns = np.flatnonzero(cells != NO_LETTER)
            if len(columns):
                voters[cells.tobytes()] = _Voter(cells[columns], columns)
        self.voters = list(voters.values())
        if len(self.voters) > _LEAST_VOTERS:
            kmers = [self._kmers_of(voter.codes) for voter in self.voters]
            self._sizes = np.array(list(map(len, kmers)))
            all_kmers = np.concatenate(kmers)
            order = np.argsort(all_kmers, kind="stable")
            self._kmers = all_kmers[order]
            self._owners = np.repeat(np.arange(len(kmers)), self._sizes)[order]

    def _kmers_of(self, codes: Array) -> Array:
        return np.unique(kmers_of(codes, self._k, HASH_RADIX, self._unknown).numbers)

    def nearest(self, row: Array, count: int) -> list[_Voter]:
        if len(self.voters) <= count:
            return self.voters.copy()
        kmers = self._kmers_of(row)
        sampled = kmers[:: len(kmers) // _LOOKED_UP + 1]
        firsts = np.searchsorted(self._kmers, sampled)
        copies = np.searchsorted(self._kmers, sampled, "right") - firsts
        entries = np.repeat(firsts - np.cumsum(copies) + copies, copies) + np.arange(copies.sum())
        shared = np.bincount(self._owners[entries], minlength=len(self.voters))
        # A long row shares more by chance.
        excess = shared - len(sampled) * self._sizes / self._kmer_count
        return [self.voters[k] for k in np.argsort(-excess, kind="stable")[:count]]


def _with_unknowns_laid(row: Array, blocks: list[Block], unknown: int, width: int) -> list[Block]:
    """No voter can tell where a run of N belongs. It takes the free columns next to the rest."""
    laid = []
    for slot, start, end in insertions_of(blocks, len(row)):
        if 2 * np.count_nonzero(row[start:end] == unknown) <= end - start:
            continue
        if blocks and start == 0:
            length = min(end, slot)
            laid.append(Block(end - length, slot - length, length))
        else:
            limit = next((block.position for block in blocks if block.start == end), width)
            laid.append(Block(start, slot, min(end - start, limit - slot)))
    return joined(sorted(blocks + laid))


def voted(
    model: Model,
    frame: Array,
    rows: list[Array],
    dna: bool,
    threads: int,
    meter: Meter,
) -> list[list[Block]]:
    """Each row's blocks along the columns of a frame, which has some letter."""
    width = frame.shape[1]
    unknown = model.unknown
    candidates = _Candidates(frame, unknown, dna)
    consensus = _Voter(*consensus_of(frame, model))
    cells = sum(map(len, rows)) * max(len(voter.codes) for voter in candidates.voters)
    count = int(np.clip(_CELLS_IN_ALL / cells, _LEAST_VOTERS, _MOST_VOTERS))

    def place(row: Array) -> list[Block]:
        voters = candidates.nearest(row, count)
        if len(candidates.voters) > 1 and len(consensus.codes):
            voters.append(consensus)  # it spans the frame, where the nearest may be fragments
        places = []
        weights = []
        for voter in voters:
            if len(row) * len(voter.codes) > _MOST_MODEL_CELLS:
                votes = _paired(row, voter.codes, pair_scoring(model, dna), meter)
            else:
                votes = _modelled(model, row, voter.codes)
            is_same = row[votes.letters] == voter.codes[votes.partners]
            likeness = votes.chances[is_same].sum() / len(row) + _LEAST_LIKENESS
            places.append(votes.letters * width + voter.columns[votes.partners])
            weights.append(votes.chances * likeness**_SHARPNESS)
        distinct, which = np.unique(np.concatenate(places), return_inverse=True)
        totals = np.bincount(which, np.concatenate(weights))
        letters, columns = np.divmod(distinct, width)
        chain = heaviest_chain(letters, columns, np.ones_like(letters), totals)
        meter.advance(len(row))
        return _with_unknowns_laid(row, blocks_of(letters[chain], columns[chain]), unknown, width)

    return run_all(place, rows, threads)
