"""The tags and read groups that `map` takes over from its reads."""

import itertools
import os
from collections.abc import Iterable, Sequence

from neoalign.cli import console, inputs
from neoalign.cli.mates import File
from neoalign.core.record import Record
from neoalign.core.tags import (
    TaggedRecord,
    has_tags,
    read_groups_of,
    with_comment_as_tags,
    without_read_group,
)
from neoalign.mapping.batches import ReadBatch, unbatched
from neoalign.support.errors import InputError, plain
from neoalign.writers.shared.read_group import NO_READ_GROUP, ReadGroup


def _with_comments_as_tags(file: File) -> File:
    for record in itertools.chain.from_iterable(map(unbatched, file)):
        yield with_comment_as_tags(record) if isinstance(record, Record) else record


def _without_read_groups(file: File) -> File:
    return (without_read_group(each) if isinstance(each, TaggedRecord) else each for each in file)


def _first_read(file: File) -> tuple[Record | None, File]:
    """And the whole file again."""
    head = list(itertools.islice(file, 1))
    first = head[0] if head else None
    if isinstance(first, ReadBatch):
        (first,) = first[:1].records()
    return first if isinstance(first, Record) else None, itertools.chain(head, file)


def _first_of_bam(argument: str) -> Record | None:
    """The file is opened and closed again, for a run may have thousands."""
    if not (argument.lower().endswith(".bam") and os.path.isfile(argument)):
        return None
    first = next(inputs.records(argument, "query", may_be_empty=True), None)
    return first if isinstance(first, Record) else None


def each_holds_pairs(arguments: Sequence[str]) -> bool:
    """Whether the files are BAMs that all start with a pair's first read, as lanes do."""
    firsts = map(_first_of_bam, arguments)
    return all(first is not None and first.id.endswith("/1") for first in firsts)


def _merged(firsts: Iterable[Record | None]) -> str:
    """The `@RG` lines of these reads' files, with each id once."""
    lines: dict[str, str] = {}
    samples: dict[str, str] = {}
    for line in "".join(read_groups_of(each) for each in firsts if each is not None).splitlines():
        fields = dict(field.split(":", 1) for field in line.split("\t") if ":" in field)
        id, sample = fields.get("ID", ""), fields.get("SM", "")
        if samples.setdefault(id, sample) != sample:
            raise InputError(
                f"the read group '{plain(id)}' is of the sample '{plain(samples[id])}' in one file "
                f"and '{plain(sample)}' in another: map each by itself, or give --read-group"
            )
        lines.setdefault(id, f"{line}\n")
    return "".join(lines.values())


def with_tags(
    arguments: Sequence[str], files: list[File], keep_tags: bool, given: ReadGroup
) -> tuple[list[File], ReadGroup]:
    """The files as SAM should have them, and the read groups: those given, or else their own."""
    if keep_tags:
        files = list(map(_with_comments_as_tags, files))
    first, first_file = _first_read(files[0])
    files = [first_file, *files[1:]]
    if first is not None and not keep_tags and has_tags(first.description):
        name = inputs.shown_name(arguments[0])
        console.note(f"the reads of {name} have SAM tags, which are left out: add --keep-tags")
    if given != NO_READ_GROUP:
        return list(map(_without_read_groups, files)), given
    return files, ReadGroup(_merged([first, *map(_first_of_bam, arguments[1:])]), "")
