"""Which of several constructs a sample is of."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence

from neoalign.comparison.placement.reader import Reader
from neoalign.comparison.placement.reading import reading_of
from neoalign.core.alignment import Alignment
from neoalign.core.record import Record
from neoalign.mapping.costs import LEAST_MOVE
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.mapping.result import Mapping

JUDGED_LETTERS = 1 << 19
"""The first reads of a sample, with so many letters, tell as well as all would."""
_MOST_RIVALS = 6


def _mappings(reader: Reader, queries: Sequence[Record]) -> list[list[Mapping]]:
    """A trace's poor ends are left out. Raw reads are mapped whole, however poor they are."""
    dna = reader.basis.dna
    readings = [reading_of(each, dna)._replace(is_failed=False) for each in queries]
    usable = [
        each if each.given.trace else each._replace(start=0, end=len(each.given))
        for each in readings
    ]
    return [placing.mappings for placing in reader.placer.placings(usable, is_rough=True)]


def _parts(mappings: Sequence[Mapping]) -> list[Alignment]:
    return [each.alignment for each in mappings if each.alignment]


def _fit(reader: Reader, queries: Sequence[Record]) -> float:
    """The reads' scores on one record. To start again anywhere but at its origin has a cost."""
    (record,) = reader.basis.records
    fit = 0.0
    for parts in map(_parts, _mappings(reader, queries)):
        ends = sum(part.end1 == len(record) for part in parts)
        starts = sum(part.start1 == 0 for part in parts)
        jumps = max(len(parts) - 1 - min(starts, ends), 0)
        fit += sum(part.score for part in parts) - LEAST_MOVE * jumps
    return fit


def best_records(
    reader: Reader, queries: Sequence[Record], reader_for: Callable[[str], Reader]
) -> list[str]:
    """The ids of those that fit best, which are several in a tie, and none if no read has a place.

    The reads vote among all the records, and are then aligned to each of the leading ones alone.
    """
    sure = Counter[str]()
    scores = Counter[str]()
    for mapping in itertools.chain.from_iterable(_mappings(reader, queries)):
        if part := mapping.alignment:
            scores[part.id1] += int(part.score)
            if mapping.mapq > TIED_MAPQ:
                sure[part.id1] += int(part.score)
    rivals = sorted(scores, key=lambda id: (-sure[id], -scores[id], id))[:_MOST_RIVALS]
    if rivals and not sure[rivals[0]]:  # the mapper has drawn lots, so there are others
        rivals += [each.id for each in reader.basis.records[:_MOST_RIVALS] if each.id not in rivals]
    if len(rivals) < 2:
        return rivals
    fits = {id: _fit(reader_for(id), queries) for id in rivals}
    best = max(fits.values())
    return [each.id for each in reader.basis.records if fits.get(each.id) == best]
