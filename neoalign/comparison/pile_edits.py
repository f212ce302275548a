"""What a batch of mapped reads shows: `differences` and `accounting`, an array at a time.

Edits are taken as the mapper aligned them. `tidying` would make one of those that lie close
together, which may change whether they are sure.
"""

from collections.abc import Iterator

import numpy as np

from neoalign.comparison.pile_reads import UNKNOWN, Readings
from neoalign.comparison.pile_runs import edits_of, edits_within, without_end_gaps
from neoalign.comparison.pile_tally import Seen, end_to_end, record_starts, sightings
from neoalign.comparison.variants.accounting import _LAST_FEW, _MIN_MASKED_SHARE, _MOST_OVERLAP
from neoalign.comparison.variants.differences import LONGEST_SPELT
from neoalign.comparison.variants.doubts import _MOST_MISCALLED, _SLIPPED_BASES
from neoalign.comparison.variants.joining import _LONGEST_DELETION, _LONGEST_OVERLAP
from neoalign.mapping.reads import Mapped
from neoalign.mapping.reference import Indexed
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.support.arrays import Array

DIGITS = "-NACGT"
"""A short edit's bases are the digits of a number, with the first one lowest. None of them is 0."""
_DIGIT_OF_A = DIGITS.index("A")
_LONGEST_SLIDE = 200
"""A gap is followed only so far along a repeat, for each base is a step through Python."""


def _steps(starts: Array, ends: Array) -> Iterator[Array]:
    """Depth goes up at each start, and down at each end."""
    yield sightings(Seen.STEP, starts)
    downwards = sightings(Seen.STEP, ends)
    downwards["reads"] = -1
    yield downwards


class Sighter:
    """Looks at one batch. `differs` is complete once all the `sightings` have been taken."""

    def __init__(self, reference: Indexed, mapped: Mapped) -> None:
        self._reference = reference
        self._places = record_starts(reference.lengths)
        self._is_circle = np.diff(reference.starts) > reference.lengths
        self._runs = mapped.found.runs
        self._readings = readings = Readings(mapped.batch)
        parts = without_end_gaps(mapped.found.parts, self._runs)
        parts = parts.compress(~readings.is_failed[parts["query"]])
        starts, _ = self._span_as_given(parts)
        self._parts = parts.take(np.lexsort((starts, parts["query"])))
        """By read, and along each."""
        self.is_failed = readings.is_failed
        self.is_mapped = np.bincount(parts["query"], minlength=len(mapped.batch)) > 0
        self.differs = np.zeros(len(mapped.batch), bool)

    def _span_as_given(self, parts: Array) -> tuple[Array, Array]:
        return self._readings.as_given(
            parts["query"], parts["query_start"], parts["query_end"], parts["is_reverse"]
        )

    def _place(self, records: Array, positions: Array) -> Array:
        """Positions on a circle may run on past its origin."""
        places: Array = self._places[records] + positions % self._reference.lengths[records]
        return places

    def _reference_bases(self, edits: Array, positions: Array) -> Array:
        records = edits["record"]
        offsets = self._reference.starts[records] + positions % self._reference.lengths[records]
        numbers: Array = BASE_NUMBERS[self._reference.text[offsets]]
        return numbers

    def _read_bases(self, edits: Array, positions: Array) -> Array:
        return self._readings.bases(edits["read"], positions, edits["is_reverse"])

    def _matches(
        self, edits: Array, starts1: Array, starts2: Array, step: int, most: Array
    ) -> Array:
        """How many bases match from these positions on, in steps of 1 or -1."""
        counts = np.zeros(len(edits), np.int64)
        going = np.flatnonzero(most > 0)
        for count in range(_LONGEST_SLIDE):
            if not len(going):
                break
            own = edits.take(going)
            old = self._reference_bases(own, starts1[going] + step * count)
            going = going[old == self._read_bases(own, starts2[going] + step * count)]
            counts[going] += 1
            going = going[counts[going] < most[going]]
        return counts

    def _substitutions(self, edits: Array) -> Iterator[Array]:
        """An unknown base neither differs nor covers."""
        old = self._reference_bases(edits, edits["start1"])
        new = self._read_bases(edits, edits["start2"])
        places = self._place(edits["record"], edits["start1"])
        unknown = places[new == UNKNOWN]
        yield from _steps(unknown + 1, unknown)
        reads = edits["read"]
        given, _ = self._readings.as_given(
            reads, edits["start2"], edits["start2"] + 1, edits["is_reverse"]
        )
        differ = (old != UNKNOWN) & (new != UNKNOWN) & (old != new)
        sure = differ & ~self._readings.are_doubted_bases(reads, given)
        self.differs[reads[sure]] = True
        digits = new[differ] + _DIGIT_OF_A
        yield sightings(Seen.SHORT_EDIT, places[differ], sure[differ], 1, digits)

    def _are_sure(self, edits: Array) -> Array:
        """As `Doubts.about_edit`: a gap rests on all of the repeat that it lies in."""
        readings = self._readings
        reads = edits["read"]
        ends2 = edits["start2"] + edits["length2"]
        _, readable_ends = readings.as_given(
            reads, readings.starts[reads], readings.ends[reads], edits["is_reverse"]
        )
        is_gap = np.minimum(edits["length1"], edits["length2"]) == 0
        most = np.where(is_gap, readable_ends - ends2, 0)
        slides = self._matches(edits, edits["start1"], edits["start2"], 1, most)
        starts, ends = readings.as_given(
            reads, edits["start2"], ends2 + slides, edits["is_reverse"]
        )
        bad = readings.bad_counts(reads, starts - 1, ends + 1)
        changes = abs(edits["length1"] - edits["length2"])
        are_doubted = (bad > 0) & (changes <= _SLIPPED_BASES + np.minimum(bad, _MOST_MISCALLED))
        are_doubted |= readings.are_near_unknown_gaps(reads, starts, ends)
        own_bases = readings.as_given(reads, edits["start2"], ends2, edits["is_reverse"])
        are_sure: Array = ~are_doubted | readings.have_sure_runs(reads, *own_bases)
        for side in (edits["start1"] - 1, edits["start1"] + edits["length1"] + slides):
            are_sure &= self._reference_bases(edits, side) != UNKNOWN
        return are_sure

    def _spelt(self, edits: Array, lengths: Array) -> Array:
        """So many of each one's bases, as `DIGITS`."""
        numbers = np.zeros(len(edits), np.int64)
        for rank in range(int(lengths.max(initial=0))):
            chosen = np.flatnonzero(lengths > rank)
            bases = self._read_bases(edits.take(chosen), edits["start2"][chosen] + rank)
            numbers[chosen] += (bases.astype(np.int64) + _DIGIT_OF_A) * len(DIGITS) ** rank
        return numbers

    def _gaps(self, edits: Array) -> Array:
        """And replacements."""
        sure = self._are_sure(edits)
        self.differs[edits["read"][sure]] = True
        is_long = np.maximum(edits["length1"], edits["length2"]) > LONGEST_SPELT
        spelt = self._spelt(edits, np.where(is_long, 0, edits["length2"]))
        kinds = np.where(is_long, Seen.LONG_EDIT, Seen.SHORT_EDIT)
        places = self._place(edits["record"], edits["start1"])
        details = np.where(is_long, edits["length2"], spelt)
        return sightings(kinds, places, sure, edits["length1"], details)

    def _holes(self, left: Array, right: Array) -> tuple[Array, Array]:
        """Each pair's distance on the reference, and whether `joining` would make it one piece."""
        sizes = self._reference.lengths[left["record"]]
        holes = right["reference_start"] - left["reference_end"]
        is_circle = self._is_circle[left["record"]] | (holes == -sizes)
        holes = np.where(is_circle, (holes + _LONGEST_OVERLAP) % sizes - _LONGEST_OVERLAP, holes)
        extents = holes.copy()
        for part in (left, right):
            extents += part["reference_end"] - part["reference_start"]
        laps_itself = (extents > sizes + _LONGEST_OVERLAP) & (holes > _LONGEST_OVERLAP)
        continues = (left["record"] == right["record"]) & (
            left["is_reverse"] == right["is_reverse"]
        )
        continues &= (holes >= -_LONGEST_OVERLAP) & (holes <= _LONGEST_DELETION) & ~laps_itself
        continues &= -holes < left["reference_end"] - left["reference_start"]
        continues &= -holes < left["query_end"] - left["query_start"]
        return holes, continues

    def _edits_between(self, left: Array, right: Array, holes: Array) -> Array:
        """The left part gives up what both have, and a gap goes as far left as it can."""
        between = right["query_start"] - left["query_end"]
        overlaps = np.maximum(-np.minimum(holes, between), 0)
        edits = edits_of(left, np.arange(len(left)))
        edits["start1"] = left["reference_end"] - overlaps
        edits["start2"] = left["query_end"] - overlaps
        edits["length1"] = holes + overlaps
        edits["length2"] = between + overlaps
        spare = np.minimum(
            edits["start1"] - left["reference_start"], edits["start2"] - left["query_start"]
        )
        is_edit = edits["length1"] + edits["length2"] > 0
        is_gap = is_edit & (np.minimum(edits["length1"], edits["length2"]) == 0)
        lasts1 = edits["start1"] + edits["length1"] - 1
        lasts2 = edits["start2"] + edits["length2"] - 1
        slides = self._matches(edits, lasts1, lasts2, -1, np.where(is_gap, spare - 1, 0))
        edits["start1"] -= slides
        edits["start2"] -= slides
        return edits.compress(is_edit)

    def _end_places(self, parts: Array, at_tail: Array) -> Array:
        positions = np.where(at_tail, parts["reference_end"] - 1, parts["reference_start"])
        return self._place(parts["record"], positions)

    def _junctions(self, first: Array, second: Array) -> Array:
        """The breakends are in the order of `junction_between`. A side's bit is 1 for "left"."""
        leaves_by_tail = ~first["is_reverse"]
        enters_by_tail = second["is_reverse"]
        leaving = self._end_places(first, leaves_by_tail)
        entering = self._end_places(second, enters_by_tail)
        is_reversed = np.where(leaves_by_tail == enters_by_tail, leaving < entering, enters_by_tail)
        here = np.where(is_reversed, entering, leaving)
        there = np.where(is_reversed, leaving, entering)
        sides = 2 * (leaves_by_tail | enters_by_tail) + (leaves_by_tail & enters_by_tail)
        _, starts = self._span_as_given(first)
        ends, _ = self._span_as_given(second)
        sure = ~self._readings.are_doubted(first["query"], starts, np.maximum(starts, ends))
        self.differs[first["query"][sure]] = True
        return sightings(Seen.JUNCTION, here, sure, there, sides)

    def _between_parts(self) -> tuple[Array, Array]:
        """Edits, and sightings of junctions."""
        parts = self._parts
        firsts = np.flatnonzero(np.diff(parts["query"]) == 0)
        is_reverse = parts["is_reverse"][firsts]
        left = parts.take(firsts + is_reverse)
        right = parts.take(firsts + ~is_reverse)
        holes, continues = self._holes(left, right)
        edits = self._edits_between(
            left.compress(continues), right.compress(continues), holes[continues]
        )
        apart = firsts[~continues]
        return edits, self._junctions(parts.take(apart), parts.take(apart + 1))

    def _run_into_unknown(self, parts: Array, at_tail: Array, counts: Array) -> Array:
        """Whether the reference is masked where so many bases beyond each part's end would lie."""
        judged = np.minimum(counts, _LAST_FEW)
        unknown = np.zeros(len(parts), np.int64)
        for distance in range(int(judged.max(initial=0))):
            chosen = np.flatnonzero(judged > distance)
            own = parts.take(chosen)
            after = own["reference_end"] + distance
            before = own["reference_start"] - 1 - distance
            positions = np.where(at_tail[chosen], after, before)
            unknown[chosen] += self._reference_bases(own, positions) == UNKNOWN
        are_masked: Array = unknown >= _MIN_MASKED_SHARE * judged
        return are_masked

    def _overhangs(self, follows: bool) -> Array:
        """What reads have before their first parts, or after their last. See `accounting`."""
        readings = self._readings
        borders = np.diff(self._parts["query"], prepend=-1, append=-1) != 0
        parts = self._parts.compress(borders[1:] if follows else borders[:-1])
        reads = parts["query"]
        starts, ends = self._span_as_given(parts)
        counts = readings.ends[reads] - ends if follows else starts - readings.starts[reads]
        at_tail = parts["is_reverse"] != follows
        after = self._reference.lengths[parts["record"]] - parts["reference_end"]
        left_over = np.where(at_tail, after, parts["reference_start"])
        runs_off = (left_over <= _LAST_FEW) & ~self._is_circle[parts["record"]]
        counts = np.where(runs_off, np.minimum(counts, left_over), counts)
        span = (ends, ends + counts) if follows else (starts - counts, starts)
        differ = ~readings.are_only_n(reads, *span)
        sure = differ & ~readings.are_doubted(reads, *span)
        sure &= ~self._run_into_unknown(parts, at_tail, counts)
        self.differs[reads[sure]] = True
        places = self._end_places(parts, at_tail)
        return sightings(Seen.UNALIGNED, places[differ], sure[differ], detail=at_tail[differ])

    def _multimers(self) -> Array:
        """Reads that go round a circle twice or more."""
        parts = self._parts
        lengths = self._reference.lengths
        shares = (parts["reference_end"] - parts["reference_start"]) / lengths[parts["record"]]
        strands = 2 * (parts["query"] * len(lengths) + parts["record"]) + parts["is_reverse"]
        _, firsts, groups = np.unique(strands, return_index=True, return_inverse=True)
        turns = np.bincount(groups, shares)
        chosen = (turns >= 1 + _MOST_OVERLAP) & self._is_circle[parts["record"][firsts]]
        parts = parts.take(firsts[chosen])
        self.differs[parts["query"]] = True
        return sightings(Seen.MULTIMER, self._places[parts["record"]], 1, 0, turns[chosen].round())

    def sightings(self) -> Iterator[Array]:
        parts = self._parts
        origins = self._places[parts["record"]]
        yield from _steps(origins + parts["reference_start"], origins + parts["reference_end"])
        between, junctions = self._between_parts()
        within = edits_within(parts, self._runs)
        lost = within.compress(within["length1"] > LONGEST_SPELT)  # no read's bases cover these
        starts = self._places[lost["record"]] + lost["start1"]
        yield from _steps(starts + lost["length1"], starts)
        edits = end_to_end([within, between])
        is_substitution = (edits["length1"] == 1) & (edits["length2"] == 1)
        yield from self._substitutions(edits.compress(is_substitution))
        yield self._gaps(edits.compress(~is_substitution))
        yield junctions
        yield self._overhangs(follows=False)
        yield self._overhangs(follows=True)
        yield self._multimers()
