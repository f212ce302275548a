"""A *piece* is a stretch of a query that follows the reference, with its *edits* along the way.

Whatever lies between two edits matches, so a piece grows or shrinks over matching bases by its
bounds alone. As in a `Path`, 1 is the reference and 2 the query, on the strand that was aligned.
On a circle, positions run on past the origin.
"""

from typing import NamedTuple

from neoalign.core.alignment import Alignment, Context, context_of, on_strand, path_of
from neoalign.core.cigar import runs_of


class Edit(NamedTuple):
    start1: int
    end1: int
    start2: int
    end2: int
    parts: tuple[int, ...]
    """The number of the part that shows it, or those of the two that it lies between."""

    @property
    def is_gap(self) -> bool:
        return self.start1 == self.end1 or self.start2 == self.end2

    @property
    def is_substitution(self) -> bool:
        return self.end1 - self.start1 == 1 == self.end2 - self.start2

    def through(self, last: "Edit") -> "Edit":
        """One edit for both, and for all that lies between them."""
        parts = max(self.parts, last.parts, key=len)
        return Edit(self.start1, last.end1, self.start2, last.end2, parts)

    def moved(self, offset1: int, offset2: int) -> "Edit":
        start1, end1 = self.start1 + offset1, self.end1 + offset1
        return Edit(start1, end1, self.start2 + offset2, self.end2 + offset2, self.parts)


class Piece(NamedTuple):
    context: Context
    circular: bool
    start1: int
    end1: int
    start2: int
    end2: int
    edits: list[Edit]
    first_part: int
    last_part: int
    """Along the reference."""

    @property
    def size(self) -> int:
        """Of the reference's record."""
        return len(self.context.text1)

    @property
    def is_forward(self) -> bool:
        return self.context.strand == "+"

    @property
    def query_span(self) -> tuple[int, int]:
        """On the query as it was given."""
        return on_strand(self.start2, self.end2, len(self.context.text2), self.context.strand)

    @property
    def spare_head(self) -> int:
        """How many bases it could lose at its start, and still start with a match."""
        first_edit = self.edits[0].start1 if self.edits else self.end1
        return max(first_edit - self.start1 - 1, 0)

    @property
    def spare_tail(self) -> int:
        last_edit = self.edits[-1].end1 if self.edits else self.start1
        return max(self.end1 - last_edit - 1, 0)

    def reference_letters(self, start: int, end: int) -> str:
        """In upper case, and round the origin if need be."""
        text = self.context.text1
        if start >= 0 and end <= len(text):
            return text[start:end].upper()
        first = start % len(text)
        letters = text[first : first + end - start]
        while missing := end - start - len(letters):
            letters += text[:missing]
        return letters.upper()

    def query_letters(self, start: int, end: int) -> str:
        return self.context.text2[start:end].upper()

    def matches_from(self, start1: int, start2: int, most: int) -> int:
        """How many bases match from these positions on."""
        return self._matches(start1, start2, 1, most)

    def matches_before(self, end1: int, end2: int, most: int) -> int:
        return self._matches(end1 - 1, end2 - 1, -1, most)

    def _matches(self, i: int, j: int, step: int, most: int) -> int:
        text1, text2 = self.context.text1, self.context.text2
        count = 0
        while count < most and (self.circular or 0 <= i < len(text1)):
            if text1[i % len(text1)].upper() != text2[j].upper():
                break
            i += step
            j += step
            count += 1
        return count

    def grown(self, head: int = 0, tail: int = 0) -> "Piece":
        """Over matching bases. A negative number shrinks it."""
        return self._replace(
            start1=self.start1 - head,
            start2=self.start2 - head,
            end1=self.end1 + tail,
            end2=self.end2 + tail,
        )

    def turned_to(self, position: int) -> "Piece":
        """Moved by whole turns of a circle, to start at `position` or within a turn after it."""
        offset = position + (self.start1 - position) % self.size - self.start1
        if not offset:
            return self
        edits = [each.moved(offset, 0) for each in self.edits]
        return self._replace(start1=self.start1 + offset, end1=self.end1 + offset, edits=edits)

    def starting_at(self, position: int) -> "Piece":
        """From the first match at or after that place in the reference. It may become empty."""
        start1, start2 = self.start1, self.start2
        dropped = 0
        for edit in self.edits:
            if edit.start1 > max(position, start1):
                break
            start1, start2 = edit.end1, edit.end2
            dropped += 1
        rest = self._replace(start1=start1, start2=start2, edits=self.edits[dropped:])
        return rest.grown(head=min(start1 - position, 0))

    def ending_at(self, position: int) -> "Piece":
        end1, end2 = self.end1, self.end2
        kept = len(self.edits)
        for edit in reversed(self.edits):
            if edit.end1 < min(position, end1):
                break
            end1, end2 = edit.start1, edit.start2
            kept -= 1
        rest = self._replace(end1=end1, end2=end2, edits=self.edits[:kept])
        return rest.grown(tail=min(position - end1, 0))

    def narrowed(self, edit: Edit) -> Edit | None:
        """Without the bases that match at its two ends. None if that is all of it."""
        start1, end1, start2, end2, parts = edit
        shorter = min(end1 - start1, end2 - start2)
        tail = self.matches_before(end1, end2, shorter)
        head = self.matches_from(start1, start2, shorter - tail)
        if head + tail == end1 - start1 == end2 - start2:
            return None
        return Edit(start1 + head, end1 - tail, start2 + head, end2 - tail, parts)


def edits_in(cigar: str, start1: int, start2: int, parts: tuple[int, ...]) -> list[Edit]:
    """One for each substituted letter, and one for each gap."""
    edits = []
    i, j = start1, start2
    for length, operation in runs_of(cigar):
        if operation == "=":
            i += length
            j += length
        elif operation == "X":
            for _ in range(length):
                edits.append(Edit(i, i + 1, j, j + 1, parts))
                i += 1
                j += 1
        elif operation == "I":
            edits.append(Edit(i, i, j, j + length, parts))
            j += length
        else:
            edits.append(Edit(i, i + length, j, j, parts))
            i += length
    return edits


def piece_of(part: Alignment, number: int, circular: bool) -> Piece:
    inner = part.trimmed()
    path = path_of(inner)
    return Piece(
        context=context_of(inner),
        circular=circular,
        start1=path.start1,
        end1=path.end1,
        start2=path.start2,
        end2=path.end2,
        edits=edits_in(path.cigar, path.start1, path.start2, (number,)),
        first_part=number,
        last_part=number,
    )


def along_the_reference(first: Piece, second: Piece) -> tuple[Piece, Piece]:
    """Two pieces of one strand, from the query's order to the reference's, or back."""
    return (first, second) if first.is_forward else (second, first)


def share_a_strand(first: Piece, second: Piece) -> bool:
    return first.context.id1 == second.context.id1 and first.is_forward == second.is_forward
