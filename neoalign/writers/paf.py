"""PAF, minimap2's table. seq1 is the target and seq2 the query.

A line has the query, the strand, the target, the matches, the columns and MAPQ, and then tags.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from neoalign.core.alignment import context_of
from neoalign.core.cigar import columns_in
from neoalign.mapping.result import NO_MAPQ, Mapping
from neoalign.writers.shared.names import word
from neoalign.writers.shared.reads import Read
from neoalign.writers.shared.sam_tags import edits_of, score_tag

if TYPE_CHECKING:
    from neoalign.database.hits import Hit
    from neoalign.suffixes.genomes import Match


_UNMAPPED = "0\t0\t*\t*\t0\t0\t0\t0\t0\t0"
"""All the columns after the query's length."""


def _side(id: str, length: int, start: int, end: int) -> str:
    """The four columns of the query or of the target. The span is on the forward strand."""
    return f"{word(id)}\t{length}\t{start}\t{end}"


def _mapped_line(read: Read, mapping: Mapping) -> str:
    """A read's several lines are told apart by `tp`."""
    alignment = mapping.alignment
    assert alignment is not None
    edits = edits_of(mapping)
    column_count = columns_in(alignment.cigar)
    query = _side(read.record.id, len(read.record), alignment.start2, alignment.end2)
    target_length = len(context_of(alignment).text1)
    target = _side(alignment.id1, target_length, alignment.start1, alignment.end1)
    figures = f"{column_count - edits}\t{column_count}\t{mapping.mapq}"
    tags = f"NM:i:{edits}\t{score_tag(alignment.score)}"
    if len(read.mappings) > 1:
        tags += "\ttp:A:S" if mapping.kind == "secondary" else "\ttp:A:P"
    return f"{query}\t{alignment.strand}\t{target}\t{figures}\t{tags}\tcg:Z:{alignment.cigar}\n"


def read_lines(read: Read) -> str:
    if read.mappings:
        return "".join([_mapped_line(read, mapping) for mapping in read.mappings])
    tag = "" if read.score is None else f"\t{score_tag(read.score)}"
    return f"{word(read.record.id)}\t{len(read.record)}\t{_UNMAPPED}{tag}\n"


def translated_lines(hits: Iterable["Hit"]) -> str:
    """Positions are in the letters as given; the counts and the CIGAR are in amino acids."""
    from neoalign.database.hits import origin_of

    lines = []
    for hit in hits:
        origin = origin_of(hit)
        alignment = hit.alignment
        query = _side(hit.query_id, len(origin.query), *hit.query_span)
        strand = hit.to_dict()["strand"]
        target = _side(hit.subject_id, origin.record_length, *hit.subject_span)
        figures = f"{alignment.counts.matches}\t{columns_in(alignment.cigar)}\t{NO_MAPQ}"
        frames = f"qf:i:{hit.query_frame}\tsf:i:{hit.subject_frame}"
        tags = f"AS:i:{round(hit.score)}\t{frames}\taa:Z:{alignment.cigar}"
        lines.append(f"{query}\t{strand}\t{target}\t{figures}\t{tags}\n")
    return "".join(lines)


def match_lines(
    matches: Iterable["Match"], reference_lengths: dict[str, int], query_lengths: dict[str, int]
) -> Iterator[str]:
    """For exact matches. The records' lengths are by id."""
    for id1, id2, start1, start2, length, strand in matches:
        query = _side(id2, query_lengths[id2], start2, start2 + length)
        target = _side(id1, reference_lengths[id1], start1, start1 + length)
        yield f"{query}\t{strand}\t{target}\t{length}\t{length}\t{NO_MAPQ}\tcg:Z:{length}=\n"
