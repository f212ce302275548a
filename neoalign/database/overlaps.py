"""Whether two paths through one table overlap: in what they span, or in a pair of letters."""

from neoalign.core.alignment import Path
from neoalign.core.cigar import paired_blocks


def rectangles_meet(first: Path, second: Path) -> bool:
    """Whether their spans overlap in both sequences."""
    meet_in_subject = first.start1 < second.end1 and second.start1 < first.end1
    return meet_in_subject and first.start2 < second.end2 and second.start2 < first.end2


class TakenPairs:
    """The pairs of letters that some paths have taken."""

    def __init__(self) -> None:
        self._spans_by_diagonal: dict[int, list[tuple[int, int]]] = {}

    def claim(self, path: Path) -> bool:
        """Take this path's too, unless one of them is taken; returns whether it did."""
        blocks = list(paired_blocks(path.cigar, path.start1, path.start2))
        for diagonal, start, end in blocks:
            for taken_start, taken_end in self._spans_by_diagonal.get(diagonal, ()):
                if start < taken_end and taken_start < end:
                    return False
        for diagonal, start, end in blocks:
            self._spans_by_diagonal.setdefault(diagonal, []).append((start, end))
        return True
