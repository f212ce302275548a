"""The arguments of `align`, each read just far enough to choose the job."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from neoalign.cli import inputs
from neoalign.comparison.planning import JUDGED, Input, is_read
from neoalign.core.record import Record, record_of
from neoalign.mapping.batches import ReadBatch, unbatched
from neoalign.support.errors import InputError, plain

_JUDGED_LETTERS = 20_000_000
"""No more of a genome is read, once it is plain that the input is not just a pair."""


class _Rest:
    """What has not been read yet. The mapper takes the `entries`, for batches are quicker."""

    def __init__(self, entries: Iterator[Record | ReadBatch]) -> None:
        self.entries = entries

    def __iter__(self) -> Iterator[Record]:
        return itertools.chain.from_iterable(map(unbatched, self.entries))


def _is_enough(head: Sequence[Record], letters: int) -> bool:
    is_large_genome = len(head) > 2 and letters > _JUDGED_LETTERS and not is_read(head[0])
    return is_large_genome or len(head) > JUDGED


def opened(argument: str, name: str) -> Input:
    """`name` is for a sequence that has none."""
    given: Iterable[inputs.Entry | ReadBatch]
    if argument.startswith(inputs.LITERAL):
        argument = "".join(argument.split())  # letters are often pasted in blocks
        given = inputs.records(argument, name)
    else:
        given = inputs.reads(argument, paired=False)
    entries = (each if isinstance(each, ReadBatch) else record_of(each, name) for each in given)
    head: list[Record] = []
    letters = 0
    for entry in entries:
        for record in unbatched(entry):
            if not record.sequence and not record.trace:
                raise InputError(f"{plain(record.id)} has no letters: give a sequence")
            head.append(record_of(record, name))
            letters += len(record)
        if _is_enough(head, letters):
            break
    if not head:
        raise InputError(f"{inputs.shown_name(argument)} holds no sequence: give another file")
    return Input(argument, head, _Rest(entries))


def entries_in(given: Sequence[Input]) -> Iterator[Record | ReadBatch]:
    """`records_in`, with plain FASTQ by the batch."""
    for each in given:
        yield from each.head
        yield from each.rest.entries if isinstance(each.rest, _Rest) else each.rest
