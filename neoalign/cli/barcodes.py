"""The samples of `align --by-file`: one for each file, or for each folder of FASTQ files.

A run has a hundred of them. So each is opened for a first look, and read again when its turn comes.
"""

import itertools
import os
import re
from collections.abc import Iterator

from neoalign.cli import console, inputs
from neoalign.cli.opening import entries_in, opened
from neoalign.comparison.planning import Input
from neoalign.core.record import Record, record_of
from neoalign.mapping.batches import ReadBatch, unbatched
from neoalign.readers.deliveries import files_in, is_hidden, natural_order
from neoalign.support.errors import collected_warnings

_READS_ENDING = re.compile(r"\.(fastq|fq|bam)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_FIRST_LOOK = 3
"""So many records tell reads from a map."""


class _Files:
    """All the records of some files, read anew each time."""

    def __init__(self, paths: list[str]) -> None:
        self._paths = paths

    def entries(self) -> Iterator[Record | ReadBatch]:
        for path in self._paths:
            for entry in inputs.reads(path, paired=False):
                yield entry if isinstance(entry, ReadBatch) else record_of(entry, "query")

    def records(self) -> Iterator[Record]:
        return itertools.chain.from_iterable(map(unbatched, self.entries()))

    def __iter__(self) -> Iterator[Record]:
        """Those after the first look."""
        return itertools.islice(self.records(), _FIRST_LOOK, None)


def _folders_of_reads(folder: str) -> dict[str, list[str]]:
    """This one, and those within it. Hidden files are left out."""
    found: dict[str, list[str]] = {}
    for path in sorted(files_in(folder), key=natural_order):
        if _READS_ENDING.search(path) and not is_hidden(path):
            whole = os.path.join(folder, path)
            found.setdefault(os.path.dirname(whole), []).append(whole)
    return found


def _looked_at(word: str, paths: list[str]) -> Input:
    files = _Files(paths)
    with collected_warnings():  # they come again
        head = list(itertools.islice(files.records(), _FIRST_LOOK))
    for path in paths:
        console.protect(path)
    return Input(word, head, files)


def inputs_by_file(argument: str, name: str) -> list[Input]:
    """A barcode that got no reads has an empty head."""
    if os.path.isfile(argument):
        return [_looked_at(argument, [argument])]
    folders = _folders_of_reads(argument) if os.path.isdir(argument) else {}
    return [_looked_at(*each) for each in folders.items()] or [opened(argument, name)]


def entries_of(given: Input) -> Iterator[Record | ReadBatch]:
    return given.rest.entries() if isinstance(given.rest, _Files) else entries_in([given])
