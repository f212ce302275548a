"""DNA on the other strand: find it without reading every close row, and turn it or warn of it."""

from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.msa.strands import on_other_strand
from neoalign.support.errors import plain, warn

_MOST_NAMED = 10
"""In one warning."""


def _turned(record: Record) -> Record:
    description = f"{record.description} (reverse complement)".lstrip()
    return Record(record.id, description, reverse_complement(record.sequence, record.id))


def named(records: list[Record]) -> str:
    names = ", ".join(plain(each.id) for each in records[:_MOST_NAMED])
    if len(records) > _MOST_NAMED:
        names += f" and {len(records) - _MOST_NAMED:,} more"
    return names


def turn_or_warn(records: list[Record], contrary: list[int], adjust: bool) -> bool:
    """Turn the records of these numbers, in place, or else warn of them. True if any is turned."""
    if adjust:
        for k in contrary:
            records[k] = _turned(records[k])
    elif contrary:
        names = named([records[k] for k in contrary])
        warn(f"on the other strand: {names}: add --adjust-strand (adjust_strand=True in Python)")
    return adjust and bool(contrary)


def contrary_records(records: list[Record], close: list[int], guides: list[str]) -> list[int]:
    """The numbers of the records that run against the `guides`, or with none against the most.

    The `close` records lie along one backbone, so the longest of them stands for them all.
    """
    groups = [[k] for k in sorted(set(range(len(records))) - set(close))]
    if close:
        groups.append(sorted(close, key=lambda k: -len(records[k])))
        groups.sort(key=min)
    texts = guides + [records[group[0]].sequence for group in groups]
    if len(texts) < 2:
        return []
    weights = [len(records) + 1] * len(guides) + list(map(len, groups))
    contrary = [k - len(guides) for k in on_other_strand(texts, weights) if k >= len(guides)]
    return sorted(k for number in contrary for k in groups[number])
