"""What reads show by their whole length: a multimer, or a molecule that is not the reference."""

import numpy as np

from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.error_rates import fixed_noise
from neoalign.comparison.samples.scales import Finding, Hearing, Scales, Votes
from neoalign.comparison.samples.segments import stand_ins
from neoalign.comparison.shares import DECIMALS, LEAST_SHARE
from neoalign.comparison.variants.accounting import MOST_OVERLAP
from neoalign.comparison.variants.breakends import LOOSE, lengths_of
from neoalign.comparison.variants.differences import Difference
from neoalign.core.kmers import kmers_of
from neoalign.core.nucleotides import base_numbers
from neoalign.support.arrays import Array
from neoalign.support.text import code_points

_WHOLE_TURN = 0.9
"""A shorter read may be a fragment of either a monomer or a multimer."""
_CHIMERAS = 0.01
"""Of reads, those that are two molecules read as one."""
_SEAM = 60
"""Two molecules that are read as one have adapters between them, which are longer than this."""
_K = 15
_MOST_SCREENED_BASES = 1_000_000
_FEWEST_HOLDERS = 3
_LEAST_SHARED = 0.15
"""Of a read's k-mers, in so many reads. With 8% errors, three in ten are right."""
_FEWEST_KMERS = 20
_UNKNOWN = 4
_BASE_CODES = base_numbers(map(chr, range(256))).astype(np.int64) % (_UNKNOWN + 1)


def _votes(showing: Array, lacking: Array) -> Votes:
    """Such a read has no strand, so half of it goes to each."""
    shown = np.full(2, len(showing) / 2)
    others = np.full(2, len(lacking) / 2)
    return Votes(stand_ins(showing), stand_ins(lacking), shown, others, len(showing) + len(lacking))


def multimer(record: int, scales: Scales, topology: Topology) -> Finding | None:
    """Of the circle that a sample lies on."""
    reads = scales.reads
    turns = reads.facts["turns"].copy()
    has_a_seam = (reads.breaks["side2"] != LOOSE) & (lengths_of(reads.breaks) > _SEAM)
    has_a_seam |= reads.breaks["side1"] == reads.breaks["side2"]
    turns[reads.breaks["read"][has_a_seam]] = 0
    showing = np.flatnonzero(turns >= 1 + MOST_OVERLAP)
    if not len(showing):
        return None
    lacking = np.flatnonzero((turns >= _WHOLE_TURN) & (turns < 1 + MOST_OVERLAP))
    copies = round(float(np.median(turns[showing])) + 0.01)
    letters = topology.letters(record, 0, (copies - 1) * topology.size(record))
    query = reads.ids[showing[reads.first_by_id(showing)]]
    id = topology.records[record].id
    difference = Difference(0, "", letters, "multimer", False, id, query, 0, 0, (0,))
    chimeras = fixed_noise(_CHIMERAS)
    return scales.finding(
        difference, Hearing(_votes(showing, lacking), chimeras, chimeras, True, True)
    )


def _are_of_one_molecule(texts: list[str], topology: Topology) -> Array:
    """Whether each shares its k-mers with others. Reads of a host's genome hardly ever do."""
    text = "N".join(texts)
    forward = kmers_of(_BASE_CODES[code_points(text)], _K, _UNKNOWN, _UNKNOWN)
    reverse = kmers_of(_BASE_CODES[code_points(topology.turned(text))], _K, _UNKNOWN, _UNKNOWN)
    kmers = np.minimum(forward.numbers, reverse.numbers[::-1]).astype(np.int64)
    lengths = np.array([len(each) + 1 for each in texts])
    owners = lengths.cumsum().searchsorted(forward.starts, "right")
    kmers, owners = np.divmod(np.unique(kmers * len(texts) + owners), len(texts))
    _, numbers, holders = np.unique(kmers, return_inverse=True, return_counts=True)
    shared = np.bincount(owners, holders[numbers] >= _FEWEST_HOLDERS, len(texts))
    are_so: Array = shared >= np.maximum(_LEAST_SHARED * lengths, _FEWEST_KMERS)
    return are_so


def _as_unrelated(read: int, scales: Scales, topology: Topology) -> Difference:
    start, end = scales.reads.used_span(read)
    letters = scales.reads.letters(read, start, end)
    id = scales.reads.ids[read]
    where = topology.records[0].id, id, start, end, ()
    return Difference(0, "", letters, "unrelated read", False, *where, queries=(id,))


def other_molecule(
    unplaced: Array, adapter: int, scales: Scales, topology: Topology
) -> Finding | None:
    """If many of the reads that have no place overlap each other."""
    reads = scales.reads
    placed = np.count_nonzero(reads.facts["aligned"])
    if not topology.dna or len(unplaced) < max(
        LEAST_SHARE * (placed + len(unplaced)), _FEWEST_HOLDERS
    ):
        return None
    by_id = np.array(sorted(unplaced.tolist(), key=reads.ids.__getitem__))
    step = int(reads.facts["bases"][unplaced].sum(dtype=np.int64)) // _MOST_SCREENED_BASES + 1
    screened = np.sort(by_id[::step])
    texts = [reads.bases(read) for read in screened.tolist()]
    texts = [each[adapter : max(len(each) - adapter, 0)] for each in texts]
    members = screened[_are_of_one_molecule(texts, topology)]
    count = len(members) / len(screened) * len(unplaced)
    if len(members) < _FEWEST_HOLDERS or count < LEAST_SHARE * (placed + count):
        return None
    longest = max(members.tolist(), key=lambda read: (reads.facts["bases"][read], reads.ids[read]))
    difference = _as_unrelated(longest, scales, topology)._replace(
        queries=reads.named(members),
        depth=int(placed) + len(unplaced),
        fraction=round(float(count / (placed + count)), DECIMALS),
    )
    return Finding(difference, is_mixed=True)


def unrelated_reads(unplaced: Array, scales: Scales, topology: Topology) -> list[Finding]:
    """A read that matches nowhere is a difference, if it is a share of the sample by itself."""
    depth = int(np.count_nonzero(scales.reads.facts["aligned"])) + len(unplaced)
    if not len(unplaced) or LEAST_SHARE * depth > 1:
        return []
    doubtful = not scales.trusts(POOR)
    fraction = round(1 / depth, DECIMALS)
    found = (_as_unrelated(read, scales, topology) for read in unplaced.tolist())
    return [
        Finding(each._replace(doubtful=doubtful, depth=depth, fraction=fraction)) for each in found
    ]
