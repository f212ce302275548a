"""A circle is aligned to with its start again after its end. This brings that back to one turn."""

from collections.abc import Iterator
from typing import NamedTuple

from neoalign.core.alignment import Alignment, Context, Path, context_of, path_of
from neoalign.core.cigar import Run, cigar_of_runs, runs_of
from neoalign.core.record import Record
from neoalign.core.runs import cut_runs, pack_run, query_bases, run_length, run_operation
from neoalign.core.scheme import scheme_of


class _Side(NamedTuple):
    """What lies before the origin, or after it."""

    start1: int
    start2: int
    runs: list[Run]


def _cut(path: Path, origin: int) -> list[_Side]:
    """The sides that pair any bases. A gap at the origin stays: it is a difference all the same."""
    runs = [pack_run(ord(operation), length) for length, operation in runs_of(path.cigar)]
    cut = [0] * (len(runs) + 1)
    before, count = cut_runs(runs, origin - path.start1, cut)
    unpacked = [(run_length(run), chr(run_operation(run))) for run in cut[:count]]
    first = _Side(path.start1, path.start2, unpacked[:before])
    second = _Side(origin, path.start2 + query_bases(cut[:before]), unpacked[before:])
    return [side for side in (first, second) if any(kind in "=X" for _, kind in side.runs)]


def _scored(context: Context, start1: int, start2: int, runs: list[Run]) -> Alignment:
    scheme = scheme_of(context.scoring)
    units = scheme.units(0)
    score = 0
    i, j = start1, start2
    for length, operation in runs:
        end1 = i if operation == "I" else i + length
        end2 = j if operation == "D" else j + length
        codes1 = list(scheme.alphabet.recode(context.text1[i:end1]))
        codes2 = list(scheme.alphabet.recode(context.text2[j:end2]))
        if operation in "ID":
            letters = units.deletions[codes1].sum() + units.insertions[codes2].sum()
            score += units.opening + int(letters)
        else:
            score += int(units.pairs[codes1, codes2].sum())
        i, j = end1, end2
    path = Path(units.true_score(score), start1, i, start2, j, cigar_of_runs(runs))
    return Alignment(context, path)


def _turns(alignment: Alignment) -> Iterator[Alignment]:
    """The alignment as one for each turn of the circle that it lies on."""
    context = context_of(alignment)
    path = path_of(alignment)
    size = len(context.text1)
    if path.end1 <= size:
        yield alignment
    elif path.start1 >= size:
        yield Alignment(context, path.moved(-size, 0))
    else:
        for side in _cut(path, size):
            yield _scored(context, side.start1 % size, side.start2, side.runs)


def unrolled(circle: Record, query: int) -> Record:
    """With its start again after its end, as far as a query of this length can need."""
    return Record(circle.id, circle.description, circle.sequence + circle.sequence[: 2 * query])


def on_one_turn(alignment: Alignment, circle: Record) -> list[Alignment]:
    """From an alignment to the circle or to its `unrolled` form, without its free end gaps."""
    inner = alignment.trimmed()
    moved = Alignment(context_of(inner)._replace(text1=circle.sequence), path_of(inner))
    return list(_turns(moved)) if inner.cigar else []
