"""The second pass over a sample's reads: what each of them has at the sites that are in question.

A *segment* is a read's own letters from an anchor on the reference, whatever the mapper made of
them. It is whole if it reaches the site's other anchor. A read that has only one anchor counts for
half, so that a long allele, which more reads end in, is measured as fairly as a short one.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.batches import (
    ERROR_BY_QUALITY,
    Letters,
    letter_at,
    letters_of,
    quality_at,
)
from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import LEFT, End, Topology
from neoalign.comparison.samples.gathering import Reads, Stored
from neoalign.comparison.variants.blocks import SECONDS_A_RUN
from neoalign.compiler.kernels import runner
from neoalign.core.runs import DELETED, INSERTED, run_length, run_operation
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct, joined_tables

WHOLE, FROM_THE_LEFT, FROM_THE_RIGHT = range(3)
"""The forms of a segment. The last is spelt as the other strand has it."""
_SECONDS_A_LETTER = 2e-6
"""Without the compiler."""
_LINE_END = ord("\n")


class Site(NamedTuple):
    anchors: tuple[End, ...]
    """One, or the left and the right one."""
    flank: int
    core: int
    """After the flank come so many letters that are in question. Their qualities count."""
    reach: int
    """The letters that are taken from one anchor."""
    longest: int = 0
    """Of a whole segment."""


class _Anchor(Struct):
    place: int
    """That of the first base on the site's side of it."""
    site: int
    is_left: bool
    flank: int
    core: int
    reach: int
    longest: int


class _Crossing(Struct):
    """A read at an anchor."""

    anchor: int
    read: int
    position: int
    is_reverse: bool


class Segment(Struct):
    site: np.int32
    read: np.int32
    text: np.int32
    """The number of its letters."""
    start: np.int32
    """In the read as it was given."""
    quality: np.uint8
    form: np.uint8
    is_reverse: bool


def stand_ins(reads: Array) -> Array:
    """Segments for reads that vote by a break or by their length. Their bases count as good."""
    rows = Segment.zeros(len(reads))
    rows["read"] = reads
    rows["quality"] = POOR
    return rows


class _Spelling(NamedTuple):
    """Where the letters of some segments lie."""

    letters: Letters
    reads: Array
    are_turned: Array
    starts: Array
    lengths: Array
    core_starts: Array
    core_ends: Array
    text: Array
    qualities: Array


def _anchor_table(sites: Sequence[Site], topology: Topology) -> Array:
    rows = []
    for number, site in enumerate(sites):
        for anchor in site.anchors:
            is_left = anchor.side == LEFT
            place = topology.place_of(anchor.opposite) - (not is_left)
            rows.append((place, number, is_left, site.flank, site.core, site.reach, site.longest))
    return np.array(sorted(rows), _Anchor.dtype)


def _cross(blocks: Array, runs: Array, firsts: Array, anchors: Array, found: Array) -> None:
    count = 0
    for number in range(len(blocks)):
        block = blocks[number]
        anchor = firsts[number]
        place = block.start1
        position = block.start2
        for k in range(block.first_run, block.end_run):
            operation = run_operation(runs[k])
            length = run_length(runs[k])
            end = place if operation == INSERTED else place + length
            while anchor < len(anchors) and anchors[anchor].place < end:
                passed = anchors[anchor].place - place + (0 if anchors[anchor].is_left else 1)
                crossing = found[count]
                crossing.anchor = anchor
                crossing.read = block.read
                crossing.position = position if operation == DELETED else position + passed
                crossing.is_reverse = block.is_reverse
                count += 1
                anchor += 1
            place = end
            position += 0 if operation == DELETED else length


def _crossings(stored: Stored, anchors: Array) -> Array:
    """By site, read and strand, and along that strand."""
    places = np.ascontiguousarray(anchors["place"])
    firsts = places.searchsorted(stored.blocks["start1"])
    counts = places.searchsorted(stored.blocks["end1"]) - firsts
    found = _Crossing.table(counts.sum())
    blocks = stored.blocks.compress(counts > 0)
    seconds = (blocks["end_run"] - blocks["first_run"]).sum() * SECONDS_A_RUN
    runner(seconds)(_cross)(blocks, stored.placed.found.runs, firsts[counts > 0], anchors, found)
    own = found["anchor"]
    strands = 2 * (anchors["site"][own] * len(stored.placed.spans) + found["read"])
    steps = 2 * found["position"] + ~anchors["is_left"][own]
    return found.take(np.lexsort((steps, strands + found["is_reverse"])))


def _spell(job: _Spelling) -> None:
    """A segment's quality is that of its core's mean chance of an error."""
    size = 0
    for number in range(len(job.reads)):
        read = job.reads[number]
        is_turned = job.are_turned[number]
        start = job.starts[number]
        for k in range(job.lengths[number]):
            job.text[size] = letter_at(job.letters, read, is_turned, start + k)
            size += 1
        job.text[size] = _LINE_END
        size += 1
        errors = 0.0
        for k in range(job.core_starts[number], job.core_ends[number]):
            errors += ERROR_BY_QUALITY[quality_at(job.letters, read, is_turned, start + k)]
        bases = job.core_ends[number] - job.core_starts[number]
        job.qualities[number] = (
            int(0.5 - 10 * math.log(errors / bases) / math.log(10)) if bases else 0
        )


def _segments_in(stored: Stored, anchors: Array, topology: Topology) -> tuple[Array, list[str]]:
    found = _crossings(stored, anchors)
    own = anchors.take(found["anchor"])
    following = np.roll(np.arange(len(found)), -1)
    between = found["position"][following] - found["position"]
    is_whole = own["is_left"] & ~own["is_left"][following] & (following > 0)
    is_whole &= (own["site"] == own["site"][following]) & (between <= own["longest"])
    for name in ("read", "is_reverse"):
        is_whole &= found[name] == found[name][following]
    is_kept = ~np.roll(is_whole, 1)
    found = found.compress(is_kept)
    own = own.compress(is_kept)
    is_whole = is_whole[is_kept]

    spans = stored.placed.spans.take(found["read"])
    are_turned = found["is_reverse"] == own["is_left"]
    starts = np.where(own["is_left"], found["position"], spans["length"] - found["position"])
    room = np.where(are_turned, spans["length"] - spans["start"], spans["end"]) - starts
    lengths = np.where(is_whole, between[is_kept], np.clip(room, 0, own["reach"]))
    core_ends = np.where(is_whole, lengths - own["flank"], own["flank"] + own["core"])
    core_starts = np.minimum(own["flank"], np.minimum(core_ends, lengths) - 1).clip(0)
    job = _Spelling(
        letters=letters_of(stored.placed, topology),
        reads=np.ascontiguousarray(found["read"]),
        are_turned=are_turned,
        starts=starts,
        lengths=lengths,
        core_starts=core_starts,
        core_ends=np.minimum(np.maximum(core_ends, core_starts + 1), lengths),
        text=np.empty(lengths.sum() + len(lengths), np.uint8),
        qualities=np.empty(len(lengths), np.uint8),
    )
    runner(len(job.text) * _SECONDS_A_LETTER)(_spell)(job)

    segments = Segment.table(len(found))
    segments["site"] = own["site"]
    segments["read"] = stored.first + found["read"]
    segments["start"] = np.where(are_turned, spans["length"] - starts - lengths, starts)
    segments["quality"] = job.qualities
    partial_forms = np.where(own["is_left"], FROM_THE_LEFT, FROM_THE_RIGHT)
    segments["form"] = np.where(is_whole, WHOLE, partial_forms)
    segments["is_reverse"] = found["is_reverse"]
    return segments, job.text.tobytes().decode().split("\n")[:-1]


class _Numbers(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


def segments_at(
    sites: Sequence[Site], reads: Reads, topology: Topology
) -> tuple[Iterator[Array], list[str]]:
    """A table for each site in turn, and the letters that their rows have the numbers of."""
    anchors = _anchor_table(sites, topology)
    numbers = _Numbers()
    tables = [Segment.table(0)]
    for stored in reads.stored() if sites else ():
        segments, texts = _segments_in(stored, anchors, topology)
        segments["text"] = np.fromiter(map(numbers.__getitem__, texts), np.int32, len(texts))
        tables.append(segments)
    # Each batch's are by site already, and are not copied until their site's turn.
    borders = [table["site"].searchsorted(np.arange(len(sites) + 1)) for table in tables]

    def at(site: int) -> Array:
        rows = zip(tables, borders, strict=True)
        return joined_tables([table[own[site] : own[site + 1]] for table, own in rows])

    return map(at, range(len(sites))), list(numbers)
