"""The thresholds of the seeded method, which set its sensitivity and its speed.

They are in bits, so that they mean the same under every scheme.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.core.pool import Pool
from neoalign.core.units import Units
from neoalign.database.evalues import SIZE_CLASSES, size_classes
from neoalign.database.seeds.anchors import Limits
from neoalign.database.seeds.kmer_lookup import FLANK
from neoalign.database.seeds.neighbours import Thresholds
from neoalign.database.task import Cutoffs, Task
from neoalign.seeds.xdrop_table import NO_LIMIT


class _Bits(NamedTuple):
    """As in `Limits`."""

    ungapped_drop: float
    trial_drop: float
    final_drop: float
    trigger: float
    """The ungapped score that makes an anchor. Raising it loses remote homologues."""


DNA_BITS = _Bits(ungapped_drop=20, trial_drop=30, final_drop=100, trigger=27)
"""As in blastn."""
PROTEIN_BITS = _Bits(ungapped_drop=8, trial_drop=15, final_drop=25, trigger=21.5)
"""Close to blastp's."""

NEIGHBOUR_BITS = 5
"""What two 3-mers of a protein must score to be a seed. In BLOSUM62 that is 13."""
WINDOW_SHARE_OF_TRIGGER = 0.95
"""How much of an anchor's score must lie in the window about its seed."""
PROTEIN_SHARE_OF_CUTOFF = 0.7
"""An extension needs only this share of a protein's cutoff: the exact path may then reach it."""
FAST_WINDOW_BITS = 22
"""For a spaced seed's window. A bit less doubles the trials, and finds 0.3% more hits."""
GATE_BITS_A_RESIDUE = 22
HIGHEST_GATE_BITS = 29
"""The fast method follows up no alignment that scores below its *gate*. That is what chance gives
a query once in 2**22 residues, but no more than this. It is never below the trigger."""
LEAST_FLANK_MATCHES = 8
"""Of the 16 bases beside a DNA seed: twice what chance gives."""

_HIGHEST_WINDOW_THRESHOLD = 200
"""A window's score is a byte, which saturates at 255."""
_SHORTEST_WITH_FLANKS = 4 * FLANK + 1
"""In a shorter query, the flanks of too many seeds run over its ends."""
_NEAR_DIAGONALS = 4
_NEAR_DIAGONALS_IN_DNA = 32
"""This spares a microsatellite a hit for every shift, unless `max_hsps` asks for those."""


def _in_units(bits: float, task: Task, units: Units) -> float:
    """A difference of bit scores, as one of the scheme's whole units."""
    points_a_bit = math.log(2) / task.statistics.lambda_
    return bits * points_a_bit * float(units.scale)


def _gates(task: Task, queries: Pool) -> Cutoffs:
    """What the fast method has in place of the cutoffs, which change with the chunk."""
    bits = GATE_BITS_A_RESIDUE + np.log2(np.maximum(queries.lengths, 1))
    gates = [task.statistics.raw(each) for each in np.minimum(bits, HIGHEST_GATE_BITS).tolist()]
    return np.array(gates)[:, np.newaxis].repeat(SIZE_CLASSES, axis=1)


def limits_of(task: Task, units: Units, subjects: Pool, queries: Pool, cutoffs: Cutoffs) -> Limits:
    """`cutoffs` has a row for each of these queries."""
    bits = DNA_BITS if task.dna else PROTEIN_BITS
    scale = float(units.scale)
    share = 1 if task.dna else PROTEIN_SHARE_OF_CUTOFF
    if task.fast:
        cutoffs, share = _gates(task, queries), 1
    least_scores = np.ceil(cutoffs * (scale * share)).clip(1, NO_LIMIT).astype(np.int64)

    # An anchor need not score more than a hit with a record of the mean length.
    mean_length = subjects.letters // len(subjects)
    typical_class = size_classes(np.array([mean_length]))[0]
    trigger = int(task.statistics.raw(bits.trigger) * scale)
    spares_repeats = task.dna and task.max_hsps is None
    return Limits(
        ungapped_drop=math.ceil(_in_units(bits.ungapped_drop, task, units)),
        trial_drop=math.ceil(_in_units(bits.trial_drop, task, units)),
        final_drop=math.ceil(_in_units(bits.final_drop, task, units)),
        triggers=np.minimum(least_scores[:, typical_class], trigger),
        cutoffs=least_scores,
        near_diagonals=_NEAR_DIAGONALS_IN_DNA if spares_repeats else _NEAR_DIAGONALS,
        subject_starts=subjects.starts,
        query_starts=queries.starts,
    )


def protein_thresholds(task: Task, units: Units, limits: Limits, scale: float) -> Thresholds:
    """`scale` is that of the rounded scheme."""
    window = int(limits.triggers.min() * scale * WINDOW_SHARE_OF_TRIGGER)
    return Thresholds(
        neighbour=round(_in_units(NEIGHBOUR_BITS, task, units) * scale),
        window=min(max(window, 1), _HIGHEST_WINDOW_THRESHOLD),
    )


def fast_window_threshold(task: Task, units: Units, scale: float) -> int:
    """What the window of a spaced seed must score. `scale` is that of the rounded scheme."""
    window = int(task.statistics.raw(FAST_WINDOW_BITS) * float(units.scale) * scale)
    return min(max(window, 1), _HIGHEST_WINDOW_THRESHOLD)


def least_flank_matches(task: Task, units: Units, limits: Limits, queries: Pool) -> int:
    """0 if a query is too short to have flanks, or needs little more than the seed to be a hit."""
    have_flanks = queries.lengths.min() >= _SHORTEST_WITH_FLANKS
    need_more_than_seed = limits.triggers.min() > (task.word_size + 1) * units.pairs.max()
    return LEAST_FLANK_MATCHES if have_flanks and need_more_than_seed else 0
