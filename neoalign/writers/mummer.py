"""Maximal unique matches in MUMmer's columns, as `mummer -c` writes them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from neoalign.core.alignment import Strand
from neoalign.suffixes.genomes import Match
from neoalign.writers.shared.names import word

_DIGITS = 8


def _figures(match: Match) -> str:
    """Positions are from 1, and a reverse match's query position is its highest."""
    query_position = match.start2 + (1 if match.strand == "+" else match.length)
    return f"{match.start1 + 1:{_DIGITS}}  {query_position:{_DIGITS}}  {match.length:{_DIGITS}}"


def match_lines(
    matches: Sequence[Match],
    reference_ids: Sequence[str],
    query_ids: Sequence[str],
    strands: Sequence[Strand],
) -> Iterator[str]:
    """A section for each strand of each query. A lone reference is not named."""
    sections = defaultdict(list)
    for match in matches:
        sections[match.id2, match.strand].append(match)
    name_width = max(len(word(id)) for id in reference_ids)
    for query_id in query_ids:
        for strand in strands:
            remark = " Reverse" if strand == "-" else ""
            lines = [f"> {word(query_id)}{remark}\n"]
            for match in sections[query_id, strand]:
                name = f"  {word(match.id1):{name_width}}  " if len(reference_ids) > 1 else ""
                lines.append(f"{name}{_figures(match)}\n")
            yield "".join(lines)
