"""Maximal unique matches in MUMmer's columns, or as PAF."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from neoalign.core.alignment import Strand
from neoalign.formats.summary import word
from neoalign.suffixes.genomes import Match

Lengths = dict[str, int]
"""The records' lengths, by id, in order."""


def mummer(
    matches: Sequence[Match], references: Lengths, queries: Lengths, strands: Sequence[Strand]
) -> Iterator[str]:
    """As `mummer -c`: positions from 1, and a reverse match's query position is its highest."""
    groups = defaultdict(list)
    for match in matches:
        groups[match.id2, match.strand].append(match)
    width = max(len(word(id)) for id in references)
    for id in queries:
        for strand in strands:
            lines = [f"> {word(id)}{' Reverse' * (strand == '-')}\n"]
            for id1, _, start1, start2, length, _ in groups[id, strand]:
                name = f"  {word(id1):{width}}  " if len(references) > 1 else ""
                position = start2 + (1 if strand == "+" else length)
                lines.append(f"{name}{start1 + 1:8}  {position:8}  {length:8}\n")
            yield "".join(lines)


def paf(matches: Sequence[Match], references: Lengths, queries: Lengths) -> Iterator[str]:
    for id1, id2, start1, start2, length, strand in matches:
        query = f"{word(id2)}\t{queries[id2]}\t{start2}\t{start2 + length}"
        target = f"{word(id1)}\t{references[id1]}\t{start1}\t{start1 + length}"
        yield f"{query}\t{strand}\t{target}\t{length}\t{length}\t255\tcg:Z:{length}=\n"
