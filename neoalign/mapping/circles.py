"""A circular record is mapped to twice over. This brings its alignments back to the one turn."""

from collections.abc import Iterator

from neoalign.core.alignment import Alignment, Path, context_of, path_of
from neoalign.core.cigar import Run, cigar_of_runs, runs_of
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.mapping.result import Mapping


def _cut(path: Path, row: int) -> Iterator[tuple[int, int, list[Run]]]:
    """The start and the runs of what lies before a row, and of what lies after it.

    A gap at the cut stays, though it is now at an end: it is a difference all the same.
    """
    i, j = path.start1, path.start2
    starts, sides = [(i, j), (0, 0)], (list[Run](), list[Run]())
    for length, kind in runs_of(path.cigar):
        before = length * (i < row) if kind == "I" else min(max(row - i, 0), length)
        for side, size in enumerate((before, length - before)):
            if size:
                starts[side] = starts[side] if sides[side] else (i, j)
                sides[side].append((size, kind))
            i, j = i + size * (kind != "I"), j + size * (kind != "D")
    for start, runs in zip(starts, sides, strict=True):
        if any(kind in "=X" for _, kind in runs):
            yield *start, runs


def _turns(alignment: Alignment) -> Iterator[Alignment]:
    context, path = context_of(alignment), path_of(alignment)
    scheme, size = scheme_of(context.scoring), len(context.text1)
    if path.end1 <= size or path.start1 >= size:
        yield Alignment(context, path.moved(-size * (path.start1 >= size), 0))
        return
    units = scheme.units(0)
    for start1, start2, runs in _cut(path, size):
        score, i, j = 0, start1 % size, start2
        for length, kind in runs:
            down, across = length * (kind != "I"), length * (kind != "D")
            letters = context.text1[i : i + down], context.text2[j : j + across]
            first, second = (list(scheme.alphabet.recode(each)) for each in letters)
            if kind in "ID":
                score += units.opening + int(
                    units.deletions[first].sum() + units.insertions[second].sum()
                )
            else:
                score += int(units.pairs[first, second].sum())
            i, j = i + down, j + across
        yield Alignment(
            context, Path(units.true_score(score), start1 % size, i, start2, j, cigar_of_runs(runs))
        )


def unrolled(circle: Record, query: int) -> Record:
    """With its start again after its end, as far as a query of this length can need."""
    return Record(circle.id, circle.description, circle.sequence + circle.sequence[: 2 * query])


def on_one_turn(alignment: Alignment, circle: Record) -> list[Alignment]:
    """From an alignment to the circle or to its `unrolled` form, without its free end gaps."""
    inner = alignment.trimmed()
    moved = Alignment(context_of(inner)._replace(text1=circle.sequence), path_of(inner))
    return list(_turns(moved)) if inner.cigar else []


def around_the_origin(mappings: list[Mapping]) -> list[Mapping]:
    """One query's, with each that crosses the origin as two parts."""
    parts = [(turn, each) for each in mappings if each.alignment for turn in _turns(each.alignment)]
    parts.sort(key=lambda part: (part[1].kind != "primary", -part[0].score))
    return [
        Mapping(each.query, turn, "supplementary" if k else "primary", each.mapq)
        for k, (turn, each) in enumerate(parts)
    ]
