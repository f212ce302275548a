"""A close-up of a site: the reference's bases, and beneath them each read's bases and its trace.

A trace is stretched so that each peak stands under its base, and is broken where the read lacks a
base. That of a reverse read is mirrored, and its channels are complemented.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from neoalign.comparison.results import Basis, Read
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.trace import BASES, Trace
from neoalign.support.arrays import Array
from neoalign.writers.drawing.lining_up import Column, Lane, Window, columns_for, lane_of
from neoalign.writers.drawing.nodes import Node, node, picture
from neoalign.writers.drawing.scale import MARGIN, WIDTH
from neoalign.writers.drawing.sites import Site

MOST_LANES = 12
_FLANK = 20
"""Bases on each side of the site, which fill the drawing's width."""
_POINTS = 8
"""To a base. A sequencer records about twelve."""
_STEP = 3
_COLUMN_WIDTH = _POINTS * _STEP
_LINE = 18
_BASELINE = 13
_TRACE_HEIGHT = 76
_LANE_GAP = 8
_NUMBERED_EVERY = 10
_TALL_PEAK = 90
"""The percentile of the peaks that sets the scale, so that one blob does not flatten the rest."""
_HEADROOM = 1.25


def _left(column: int) -> int:
    return MARGIN + column * _COLUMN_WIDTH


def _letters(letters: Sequence[str], top: float) -> Node:
    """One text, with a place for each letter. A space stands for no letter."""
    shown = [(k, letter) for k, letter in enumerate(letters) if letter != " "]
    places = " ".join(str(_left(k) + _COLUMN_WIDTH // 2) for k, _ in shown)
    text = "".join(letter for _, letter in shown)
    return node("text", text, x=places, y=top + _BASELINE, class_="bases")


def _boxes(flags: Sequence[bool], top: float, height: float, kind: str) -> Iterator[Node]:
    """One behind each run of columns that are flagged."""
    column = 0
    for is_flagged, run in itertools.groupby(flags):
        count = len(list(run))
        if is_flagged:
            width = count * _COLUMN_WIDTH
            yield node("rect", x=_left(column), y=top, width=width, height=height, class_=kind)
        column += count


def _curve(left: int, heights: Array, floor: float) -> str:
    """A path's steps are relative, and level ones are joined, which keeps a report small."""
    steps = []
    for rise, run in itertools.groupby(np.diff(heights).tolist()):
        count = len(list(run))
        steps.append(f"{count * _STEP} {-count * rise}")
    return f"M{left} {floor - heights[0]:g}l{' '.join(steps)}".replace(" -", "-")


def _unbroken_runs(bases: Sequence[int | None]) -> Iterator[tuple[int, Array]]:
    """The first column of each run of columns that have a base, and those bases."""
    for has_base, run in itertools.groupby(enumerate(bases), lambda pair: pair[1] is not None):
        columns, own = zip(*run, strict=True)
        if has_base:
            yield columns[0], np.array(own)


def _trace_of(read: Read) -> Trace | None:
    """The one whose peaks are those of the bases as they are believed."""
    record = read.reading.record
    trace = record.trace or read.reading.given.trace
    return trace if trace and len(trace.peaks) == len(record) else None


def _signal(lane: Lane, bases: Array) -> Array:
    """A row for each of A, C, G and T as they are drawn, from half a base before to half after."""
    trace = _trace_of(lane.read)
    assert trace is not None
    peaks = trace.peaks
    channels = trace.channels
    if lane.is_reversed:
        peaks = peaks[::-1]
        channels = channels[::-1]
    places = bases[0] - 0.5 + np.arange(len(bases) * _POINTS + 1) / _POINTS
    times = np.interp(places, np.arange(len(peaks)), peaks)
    clock = np.arange(channels.shape[1])
    return np.array([np.interp(times, clock, channel) for channel in channels])


def _curves(lane: Lane, bases: Sequence[int | None], floor: float) -> Iterator[Node]:
    runs = [(column, _signal(lane, own)) for column, own in _unbroken_runs(bases)]
    peaks = np.concatenate([signal.max(axis=0)[_POINTS // 2 :: _POINTS] for _, signal in runs])
    tallest = max(_HEADROOM * float(np.percentile(peaks, _TALL_PEAK)), 1)
    for number, base in enumerate(BASES):
        outline = ""
        for column, signal in runs:
            heights = np.rint(_TRACE_HEIGHT * np.clip(signal[number] / tallest, 0, 1)).astype(int)
            outline += _curve(_left(column), heights, floor)
        yield node("path", d=outline, class_=f"channel {base}")


def _lane_letters(lane: Lane, bases: Sequence[int | None]) -> list[str]:
    text = lane.read.reading.record.sequence
    letters = []
    for base in bases:
        if base is None:
            letters.append("-")
        elif lane.is_reversed:
            letters.append(reverse_complement(text[-1 - base]))
        else:
            letters.append(text[base])
    inner = "".join(letters).upper()
    if 0 in bases:
        inner = inner.lstrip("-").rjust(len(bases))
    if len(text) - 1 in bases:
        inner = inner.rstrip("-").ljust(len(bases))
    return list(inner)


def _as_given(lane: Lane, base: int) -> int:
    return len(lane.read.reading.record) - 1 - base if lane.is_reversed else base


def _why_unread(lane: Lane, base: int | None) -> str:
    if base is None:
        return ""
    given = _as_given(lane, base)
    return next((each.reason for each in lane.read.unread if each.start <= given < each.end), "")


def _lane_title(lane: Lane, reasons: Sequence[str]) -> str:
    first = _as_given(lane, min(lane.bases.values())) + 1
    last = _as_given(lane, max(lane.bases.values())) + 1
    title = f"{lane.read.id}, {first:,} to {last:,}"
    if lane.is_reversed:
        title += ", turned to the reference's strand"
    if shaded := sorted(set(reasons) - {""}):
        title += f" (shaded: {', '.join(shaded)})"
    return title


def _lane_height(lane: Lane) -> int:
    return 2 * _LINE + (_TRACE_HEIGHT if _trace_of(lane.read) else 0)


def _lane(lane: Lane, columns: Sequence[Column], reference: Sequence[str], top: float) -> Node:
    bases = [lane.bases.get(column) for column in columns]
    letters = _lane_letters(lane, bases)
    reasons = [_why_unread(lane, base) for base in bases]
    differs = [
        not reason and " " not in (own, other) and own != other
        for own, other, reason in zip(letters, reference, reasons, strict=True)
    ]
    height = _lane_height(lane) - _LINE
    is_poor = [reason not in ("", "mixed") for reason in reasons]
    shapes = [
        node("text", _lane_title(lane, reasons), x=MARGIN, y=top + _BASELINE),
        *_boxes(is_poor, top + _LINE, height, "shade"),
        *_boxes([reason == "mixed" for reason in reasons], top + _LINE, height, "double"),
        *_boxes(differs, top + _LINE, _LINE, "unlike"),
        _letters(letters, top + _LINE),
    ]
    if _trace_of(lane.read):
        shapes += _curves(lane, bases, top + _lane_height(lane))
    return node("g", *shapes, class_="lane")


def _numbers(columns: Sequence[Column], size: int) -> Iterator[Node]:
    for k, (position, offset) in enumerate(columns[1:-1], start=1):
        number = position % size + 1
        if not offset and number % _NUMBERED_EVERY == 0:
            x = _left(k) + _COLUMN_WIDTH // 2
            yield node("text", f"{number:,}", x=x, y=_BASELINE, class_="number")


def _is_chosen(column: Column, site: Site) -> bool:
    if site.difference is None or site.reference is None:
        return column == Column(site.position)
    if column.offset:
        return column.position == site.position
    return 0 <= column.position - site.position < len(site.difference.ref)


def _drawing(site: Site, text: str, size: int, window: Window, lanes: Sequence[Lane]) -> Node:
    """`text` is the reference's, or is empty for a read that is drawn alone."""
    columns = columns_for(window, lanes)
    reference = [" "] * len(columns)
    shapes = list(_numbers(columns, size))
    top = _LINE
    if text:
        reference = [
            "-" if offset else text[position % size].upper() for position, offset in columns
        ]
        shapes.append(node("g", _letters(reference, top), class_="reference"))
        top += _LINE + _LANE_GAP
    chosen = [_is_chosen(column, site) for column in columns]
    if not any(chosen):
        chosen = [column == Column(site.position) for column in columns]
    frames = list(_boxes(chosen, _LINE, _LINE, "chosen")) if text else []
    for lane in lanes:
        shapes.append(_lane(lane, columns, reference, top))
        frames += _boxes(chosen, top + _LINE, _lane_height(lane) - _LINE + 2, "chosen")
        top += _lane_height(lane) + _LANE_GAP
    width = max(_left(len(columns)) + MARGIN, WIDTH)
    return picture("The reads, base by base", width, top, *shapes, *frames)


def _alone(site: Site, read: Read) -> Node:
    size = len(read.reading.record)
    start = max(site.position - _FLANK, 0)
    window = Window("", start, site.position, min(start + 2 * _FLANK + 1, size), 0)
    bases = {Column(base): base for base in range(window.start, window.end)}
    return _drawing(site, "", size, window, [Lane(read, False, bases)])


def _legend(lanes: Sequence[Lane], left_out: int) -> Node:
    words: list[Node | str] = []
    if any(_trace_of(lane.read) for lane in lanes):
        for base in BASES:
            stroke = node("path", d="M0 6H24", class_=f"channel {base}")
            words.append(node("span", node("svg", stroke, viewBox="0 0 24 12"), base))
    if left_out > 0:
        words.append(f"No space for {left_out:,} more of the reads.")
    return node("p", *words, class_="key")


def close_up(basis: Basis, reads: Sequence[Read], site: Site) -> list[Node]:
    """The drawing and its key. Reads that show the site come before those that deny it."""
    if site.reference is None:
        assert site.read is not None
        return [_alone(site, site.read), _legend([Lane(site.read, False, {})], 0)]
    text = basis.record(site.reference).sequence
    start = site.position - _FLANK
    end = site.position + _FLANK + 1
    if site.reference in basis.circles:
        window = Window(site.reference, start, site.position, end, len(text))
    else:
        window = Window(site.reference, max(start, 0), site.position, min(end, len(text)), 0)
    showing = set(site.difference.queries if site.difference else ())
    ordered = sorted(reads, key=lambda read: read is not site.read and read.id not in showing)
    lanes = [lane for read in ordered if (lane := lane_of(read, window))]
    shown = lanes[:MOST_LANES]
    return [_drawing(site, text, len(text), window, shown), _legend(shown, len(lanes) - len(shown))]
