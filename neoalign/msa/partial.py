"""What both progressive methods need for partial sequences: tiles, and runs of N or X."""

import numpy as np

from neoalign.msa import accurate, fast
from neoalign.msa.model import Model
from neoalign.msa.pieces import with_pieces_laid
from neoalign.msa.scaffolds import scaffolds_for
from neoalign.msa.unknowns import with_unknowns_placed
from neoalign.support.arrays import Array
from neoalign.support.progress import Progress

_LONGEST_ACCURATE = 10_000
"""The accurate method's memory grows with the square of a scaffold, as of any sequence."""


def without_empty_columns(columns: list[Array]) -> list[Array]:
    places = np.concatenate(columns)
    used = np.zeros(1 + places.max(), bool)
    used.put(places, True)
    if used.all():
        return columns
    new_numbers = np.cumsum(used, dtype=np.int32) - 1
    return [new_numbers.take(each) for each in columns]


def aligned(
    model: Model,
    codes: list[Array],
    dna: bool,
    accurately: bool,
    threads: int,
    progress: Progress | None,
) -> list[Array]:
    """The column of each residue of each sequence, by the accurate method or else the fast one."""

    def align(rows: list[Array]) -> list[Array]:
        if accurately and max(map(len, rows)) <= _LONGEST_ACCURATE:
            return accurate.aligned(model, rows, threads, progress)
        return fast.aligned(model, rows, dna, threads, progress)

    def align_cores(cores: list[Array]) -> list[Array]:
        scaffolds = scaffolds_for(model, cores, dna)
        if not scaffolds and cores is codes:
            return align(cores)
        # Tiles may be exact pieces of a scaffold, and so may what is left between runs of N.
        rows = cores + scaffolds
        found = with_pieces_laid(rows, lambda numbers: align([rows[k] for k in numbers]))
        return found[: len(cores)]

    return without_empty_columns(with_unknowns_placed(codes, model.unknown, align_cores))
