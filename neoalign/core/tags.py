"""SAM's optional fields, which carry a read's methylation, barcodes and read group."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from neoalign.core.record import Record

_NUMBER = r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?"
_VALUE = (
    rf"A:[!-~]|i:[-+]?\d{{1,10}}|f:{_NUMBER}|Z:[ -~]*|H:(?:[0-9A-F]{{2}})*"
    rf"|B:(?:[cCsSiI](?:,[-+]?\d+)*|f(?:,{_NUMBER})*)"
)
_NAME = "[A-Za-z][A-Za-z0-9]"
_TAG = re.compile(f"{_NAME}:(?:{_VALUE})", re.ASCII)
_BETWEEN_FIELDS = re.compile(rf"\s+(?={_NAME}:[AifZHB]:)|\t")
"""A value may hold blanks, but some programs put blanks between the tags too."""
_NAME_LENGTH = 2
_COMMENT = "CO"
_READ_GROUP = re.compile(r"\tRG:Z:([^\t]+)")

ALIGNMENT_TAGS = frozenset({"NM", "AS", "MD", "SA", "MC", "MQ"})
"""We write these ourselves, so a read's own are out of date."""


@dataclass(frozen=True, slots=True)
class TaggedRecord(Record):
    """A read whose tags go into SAM."""

    tags: str = field(default="", compare=False, repr=False)
    """Each with a tab before it."""
    read_groups: str = field(default="", compare=False, repr=False)
    """The `@RG` lines of its file."""


def tags_of(record: Record) -> str:
    return record.tags if isinstance(record, TaggedRecord) else ""


def read_groups_of(record: Record) -> str:
    return record.read_groups if isinstance(record, TaggedRecord) else ""


def has_tags(comment: str) -> bool:
    return any(map(_TAG.fullmatch, _BETWEEN_FIELDS.split(comment)))


def tag_text(tags: list[str], dropped: Collection[str]) -> str:
    return "".join([f"\t{tag}" for tag in tags if tag[:_NAME_LENGTH] not in dropped])


def _tags_in(comment: str) -> list[str]:
    """Whatever is no tag, or is one for the second time, is kept as the text of `CO`."""
    tags: dict[str, str] = {}
    words = []
    for word in filter(None, _BETWEEN_FIELDS.split(comment)):
        name = word[:_NAME_LENGTH]
        if name in tags or not _TAG.fullmatch(word):
            words.append(word)
        elif name == _COMMENT:
            words.append(word.removeprefix(f"{_COMMENT}:Z:"))
        else:
            tags[name] = word
    if words:
        tags[_COMMENT] = f"{_COMMENT}:Z:" + re.sub("[^ -~]", "_", " ".join(words))
    return list(tags.values())


def with_comment_as_tags(record: Record) -> TaggedRecord:
    if isinstance(record, TaggedRecord):
        return record
    tags = tag_text(_tags_in(record.description), ALIGNMENT_TAGS)
    read_groups = "".join(f"@RG\tID:{id}\n" for id in _READ_GROUP.findall(tags))
    fields = record.id, record.description, record.sequence, record.quality
    return TaggedRecord(*fields, tags, read_groups)


def without_read_group(record: TaggedRecord) -> TaggedRecord:
    fields = record.id, record.description, record.sequence, record.quality
    return TaggedRecord(*fields, _READ_GROUP.sub("", record.tags))
