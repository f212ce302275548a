"""SAM 1.6. seq1 is the reference and seq2 the read.

This writes objects. `sam_batches.py` writes the same lines from the mapper's tables.
"""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.nucleotides import as_dna, is_dna
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.core.tags import read_groups_of, tags_of
from neoalign.mapping.result import Mapping
from neoalign.support.errors import InputError, warn
from neoalign.support.version import __version__
from neoalign.writers.shared.names import word
from neoalign.writers.shared.read_group import NO_READ_GROUP, ReadGroup
from neoalign.writers.shared.reads import Read
from neoalign.writers.shared.references import (
    References,
    reference_lengths,
    reference_name,
    references_of,
)
from neoalign.writers.shared.sam_tags import edits_of, score_tag

Piece = TypeVar("Piece", str, bytes)

_PAIRED_FLAG = 1
_PROPER_FLAG = 2
UNMAPPED_FLAG = 4
_MATE_UNMAPPED_FLAG = 8
REVERSE_FLAG = 16
_MATE_REVERSE_FLAG = 32
_FIRST_FLAG = 64
_SECOND_FLAG = 128
SECONDARY_FLAG = 256
SUPPLEMENTARY_FLAG = 2048
_FLAG_OF_KIND = {"primary": 0, "secondary": SECONDARY_FLAG, "supplementary": SUPPLEMENTARY_FLAG}

LONGEST_NAME = 254
_NOT_IN_A_NAME = re.compile("[^!-?A-~]")
_PHRED_CHARACTERS = bytes(range(ord("!"), ord("~") + 1))

LONGEST_SA_CIGAR = 40
MOST_SA_ENTRIES = 100
"""Each part's SA tag lists all the others, so without these limits a genome's fill the file."""
LONGEST_REPEATED_READ = 2000
"""A longer read is written whole only once: its supplementary parts are hard-clipped."""
LONGEST_TAGGED_READ = 10_000_000
"""But tags such as `MM` count along the whole read. No read is this long, but a genome may be."""
_STRICT_NAME = re.compile("[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*")
"""A reference's, by SAM 1.6."""


def _warn_of_loose_names(names: Iterable[str]) -> None:
    if loose := [name for name in names if not _STRICT_NAME.fullmatch(name)]:
        others = f" (and {len(loose) - 1:,} more)" if len(loose) > 1 else ""
        warn(
            f"samtools takes the name '{loose[0]}'{others}, but Picard and GATK refuse it: for "
            "those, rename the record in the reference's file, without brackets, quotes or accents"
        )


def header_of(lengths: dict[str, int], read_group: ReadGroup = NO_READ_GROUP) -> str:
    _warn_of_loose_names(lengths)
    sequences = "".join(f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in lengths.items())
    program = f"@PG\tID:neoalign\tPN:neoalign\tVN:{__version__}\n"
    return f"@HD\tVN:1.6\n{sequences}{read_group.line}{program}"


def read_name(id: str) -> str:
    return _NOT_IN_A_NAME.sub("_", id)[:LONGEST_NAME] or "*"


def pair_flags(is_first: bool, is_proper: bool, mate_is_mapped: bool, mate_is_reverse: bool) -> int:
    flags = _PAIRED_FLAG
    flags |= _FIRST_FLAG if is_first else _SECOND_FLAG
    flags |= _PROPER_FLAG if is_proper else 0
    flags |= 0 if mate_is_mapped else _MATE_UNMAPPED_FLAG
    flags |= _MATE_REVERSE_FLAG if mate_is_reverse else 0
    return flags


def _sequence(text: str) -> str:
    """SEQ holds only letters, and has T for RNA's U."""
    if not text.encode().isalpha():
        text = re.sub("[^A-Za-z]", "N", text)
    if ("U" in text or "u" in text) and is_dna([text]):
        text = as_dna(text)
    return text or "*"


def _is_phred(quality: str) -> bool:
    return not quality.encode().translate(None, _PHRED_CHARACTERS)


def _quality(record: Record) -> str:
    quality = record.quality
    if quality is not None and (len(quality) != len(record.sequence) or not _is_phred(quality)):
        raise InputError(
            f"{word(record.id)}: its quality is not a Phred+33 character a letter: correct it"
        )
    return quality or "*"


def _soft_clipped(cigar: str, before: int, after: int) -> str:
    if before > 0:
        cigar = f"{before}S{cigar}"
    if after > 0:
        cigar = f"{cigar}{after}S"
    return cigar


def _outline_cigar(reference_bases: int, query_bases: int) -> str:
    """The shortest CIGAR with these spans."""
    if reference_bases > query_bases:
        return f"{query_bases}M{reference_bases - query_bases}D"
    if query_bases > reference_bases:
        return f"{reference_bases}M{query_bases - reference_bases}I"
    return f"{reference_bases}M"


def _sa_entry(mapping: Mapping) -> str:
    """How the SA tags of a read's other parts name this one."""
    alignment = mapping.alignment
    assert alignment is not None
    path = path_of(alignment)
    cigar = path.cigar
    if len(cigar) > LONGEST_SA_CIGAR:
        cigar = _outline_cigar(path.end1 - path.start1, path.end2 - path.start2)
    cigar = _soft_clipped(cigar, path.start2, len(mapping.query) - path.end2)
    place = f"{reference_name(alignment.id1)},{path.start1 + 1},{alignment.strand}"
    return f"{place},{cigar},{mapping.mapq},{edits_of(mapping)};"


def _cigar(alignment: Alignment) -> str:
    path = path_of(alignment)
    return _soft_clipped(path.cigar, path.start2, len(context_of(alignment).text2) - path.end2)


def _place(alignment: Alignment | None, beside: Alignment | None = None) -> str:
    """A record and a position. The record is `=` if it is that of the alignment `beside`."""
    if alignment is None:
        return "*\t0"
    is_beside = beside is not None and beside.id1 == alignment.id1
    return f"{'=' if is_beside else reference_name(alignment.id1)}\t{alignment.start1 + 1}"


class _Pairing(NamedTuple):
    """What a line says of the read's mate."""

    flags: int = 0
    fields: str = "*\t0\t0"
    """RNEXT, PNEXT and TLEN."""
    tags: str = ""


_SINGLE = _Pairing()


def _pairing(read: Read, mapping: Mapping | None) -> _Pairing:
    """An unmapped read lies where its mate does. Only a primary line has a TLEN."""
    mate = read.mate
    if mate is None:
        return _SINGLE
    other = mate.alignment
    mate_is_reverse = other is not None and other.strand == "-"
    flags = pair_flags(mate.number == 2, mate.is_proper, other is not None, mate_is_reverse)
    tags = f"\tMC:Z:{_cigar(other)}\tMQ:i:{mate.mapq}" if other else ""
    if mapping is None:
        return _Pairing(flags, f"{_place(other, other)}\t0", tags)
    place = _place(other or read.mappings[0].alignment, mapping.alignment)
    template_length = mate.template_length if mapping.kind == "primary" else 0
    return _Pairing(flags, f"{place}\t{template_length}", tags)


def _mapped_fields(mapping: Mapping, quality: str, pairing: _Pairing, hard_clip: bool) -> str:
    """A line from FLAG to the score's tag. `quality` is in the order of the read as given."""
    alignment = mapping.alignment
    assert alignment is not None
    context = context_of(alignment)
    path = path_of(alignment)
    if context.scoring.name and scheme_of(context.scoring).protein:
        warn("SAM is for nucleotides, and samtools will turn amino acids into N: use tsv or paf")
    flag = _FLAG_OF_KIND[mapping.kind] | pairing.flags
    if context.strand == "-":
        flag |= REVERSE_FLAG
        quality = quality[::-1]
    letters = context.text2
    cigar = _cigar(alignment)
    if hard_clip:
        cigar = cigar.replace("S", "H")
        letters = letters[path.start2 : path.end2]
        if quality != "*":
            quality = quality[path.start2 : path.end2]
    return (
        f"{flag}\t{_place(alignment)}\t{mapping.mapq}\t{cigar}\t"
        f"{pairing.fields}\t{_sequence(letters)}\t{quality}\t"
        f"NM:i:{edits_of(mapping)}\t{score_tag(path.score)}"
    )


def _unmapped_line(read: Read, name: str, quality: str) -> str:
    pairing = _pairing(read, None)
    place = _place(read.mate.alignment if read.mate else None)
    tag = "" if read.score is None else f"\t{score_tag(read.score)}"
    return (
        f"{name}\t{UNMAPPED_FLAG | pairing.flags}\t{place}\t0\t*\t{pairing.fields}\t"
        f"{_sequence(read.record.sequence)}\t{quality}{tag}{pairing.tags}{tags_of(read.record)}\n"
    )


def read_lines(read: Read) -> str:
    """A line for each of a read's mappings, or one that says that it has none.

    The primary line holds the whole query. The other parts of a long one hold their own.
    """
    name = read_name(read.mate.name if read.mate else read.record.id)
    quality = _quality(read.record)
    mappings = read.mappings
    if not mappings:
        return _unmapped_line(read, name, quality)
    tags = tags_of(read.record)
    is_long = len(read.record) > (LONGEST_TAGGED_READ if tags else LONGEST_REPEATED_READ)
    part_count = 1 + sum(each.kind == "supplementary" for each in mappings[1:])
    is_split = part_count > 1
    entry_count = min(part_count, MOST_SA_ENTRIES) if is_split else 0
    entries = [_sa_entry(mapping) for mapping in mappings[:entry_count]]
    lines = []
    for k, mapping in enumerate(mappings):
        pairing = _pairing(read, mapping)
        fields = _mapped_fields(mapping, quality, pairing, hard_clip=is_long and 0 < k < part_count)
        other_parts = ""
        if is_split and k < part_count:
            other_parts = "".join(["\tSA:Z:", *entries[:k], *entries[k + 1 :]])
        lines.append(f"{name}\t{fields}{other_parts}{pairing.tags}{tags}\n")
    return "".join(lines)


def after_header(header: str, pieces: Iterable[Piece]) -> Iterator[str | Piece]:
    """The header waits for the first piece, so that an early error leaves no stub."""
    rest = iter(pieces)
    first = list(itertools.islice(rest, 1))
    yield header
    yield from itertools.chain(first, rest)


def read_document(reads: Iterable[Read], references: References | None = None) -> Iterator[str]:
    """SAM lists all references first; without `references` it waits for the last read."""
    if references is None:
        reads = list(reads)
        mappings = (mapping for read in reads for mapping in read.mappings)
        references = references_of(each.alignment for each in mappings if each.alignment)
    lengths = reference_lengths(references)
    rest = iter(reads)
    first = list(itertools.islice(rest, 1))
    own_groups = ReadGroup("".join(read_groups_of(read.record) for read in first), "")
    lines = map(read_lines, itertools.chain(first, rest))
    yield from after_header(header_of(lengths, own_groups), lines)
