"""A query's hits in words, and then as alignments: the format `summary`.

Hits of a protein that follow each other along DNA are one match, broken by frameshifts or introns.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.core.alignment import context_of
from neoalign.core.record import Record
from neoalign.core.translation import in_bases
from neoalign.database.hits import Hit, origin_of
from neoalign.support.errors import plain
from neoalign.writers.blast_report import hsp_blocks
from neoalign.writers.shared.hsps import Hsp, by_subject, frames_text, is_translated, percent

_CODON = 3
_MOST_MATCHES = 5
"""Of one query. The rest are counted."""
_MOST_STOPS = 5
_MOST_OVERLAP = 30
"""Residues. A hit runs on by chance past a frameshift or a splice site, but seldom so far."""
_SHORTEST_INTRON = 40
_LONGEST_INTRON = 100_000


class _Side(NamedTuple):
    """One of a hit's two sequences. Spans are in its letters as they were given."""

    name: str
    length: int
    start: int
    end: int
    frame: int
    row: str
    row_start: int
    """In the frame's translation, if there is one."""
    text: str


class _Piece(NamedTuple):
    """A hit of `sought`, which is the protein if just one side is, in `target`."""

    hsp: Hsp
    sought: _Side
    target: _Side

    @property
    def is_protein_in_dna(self) -> bool:
        return bool(self.target.frame) and not self.sought.frame


def _piece_of(hsp: Hsp) -> _Piece:
    hit = hsp.hit
    found = hit.alignment
    context = context_of(found)
    in_query = hit.query_frame, found.gapped2, found.start2, context.text2
    in_subject = hit.subject_frame, found.gapped1, found.start1, context.text1
    query = _Side(plain(hit.query_id), len(hsp.origin.query), *hit.query_span, *in_query)
    subject = _Side(plain(hit.subject_id), hsp.origin.record_length, *hit.subject_span, *in_subject)
    if hit.query_frame and not hit.subject_frame:
        return _Piece(hsp, subject, query)
    return _Piece(hsp, query, subject)


def _extra_bases(first: _Piece, second: _Piece) -> int:
    """Between two hits, beyond those that the protein needs there."""
    if first.target.frame > 0:
        bases = second.target.start - first.target.end
    else:
        bases = first.target.start - second.target.end
    return bases - _CODON * (second.sought.start - first.sought.end)


def _follows(first: _Piece, second: _Piece) -> bool:
    if not first.is_protein_in_dna or first.target.frame * second.target.frame < 0:
        return False
    goes_on = first.sought.start < second.sought.start and first.sought.end < second.sought.end
    is_apart = first.sought.end - second.sought.start <= _MOST_OVERLAP
    is_near = -_CODON * _MOST_OVERLAP <= _extra_bases(first, second) <= _LONGEST_INTRON
    return goes_on and is_apart and is_near


def _matches(hits: Sequence[Hit]) -> list[list[_Piece]]:
    """The best first, and each in the protein's order."""
    matches = []
    for group in by_subject(hits):
        chains: list[list[_Piece]] = []
        for piece in sorted(map(_piece_of, group), key=lambda each: each.sought.start):
            open_chains = [chain for chain in chains if _follows(chain[-1], piece)]
            if open_chains:
                min(open_chains, key=lambda chain: _extra_bases(chain[-1], piece)).append(piece)
            else:
                chains.append([piece])
        matches += chains
    return sorted(matches, key=lambda chain: -sum(each.hsp.hit.bit_score for each in chain))


def _place(match: Sequence[_Piece]) -> str:
    hsp, sought, target = match[0]
    start = min(each.target.start for each in match)
    end = max(each.target.end for each in match)
    verb = "is encoded in" if match[0].is_protein_in_dna else "matches"
    text = f"{sought.name} {verb} {target.name} at {start + 1:,} to {end:,}"
    if match[0].is_protein_in_dna or hsp.dna:
        is_reverse = target.frame < 0 or hsp.on_minus_strand
        text += f", on the {'reverse' if is_reverse else 'forward'} strand"
    if is_translated(hsp.hit):
        frames = " then ".join(frames_text(each.hsp.hit) for each in match)
        text += f", in frame {frames}"
    return text + "."


def _extent(match: Sequence[_Piece]) -> str:
    hsp, sought, _ = match[0]
    covered = spans.united((each.sought.start, each.sought.end) for each in match)
    count = spans.total_length(covered)
    unit = "bases" if hsp.dna or sought.frame else "residues"
    if count == sought.length:
        text = f"All {count:,} {unit} are aligned"
    else:
        where = ", ".join(f"{start + 1:,} to {end:,}" for start, end in covered)
        text = f"{count:,} of its {sought.length:,} {unit} are aligned ({where})"
    same = sum(each.hsp.counts.matches for each in match)
    columns = sum(each.hsp.length for each in match)
    evalue = min(each.hsp.hit.evalue for each in match)
    identity = f"{percent(same, columns)}% identical ({same:,}/{columns:,})"
    return f"{text}, and are {identity}; the E-value is {evalue:.2g}."


def _break_between(first: _Piece, second: _Piece) -> str:
    extra = _extra_bases(first, second)
    base = first.target.end if first.target.frame > 0 else first.target.start + 1
    where = f"near base {base:,} (residue {first.sought.end:,})"
    if extra >= _SHORTEST_INTRON:
        shift = ", which would shift the frame" if extra % _CODON else ""
        return f"There are {extra:,} more bases {where}: an intron, or else an insertion{shift}."
    if extra % _CODON:
        return f"There is a frameshift {where}."
    return f"The match breaks off {where}, and goes on in the same frame."


def _stops(match: Sequence[_Piece]) -> Iterator[int]:
    """The first base of each that the protein lacks: in a hit, or between two in one frame."""
    for piece, following in zip(match, [*match[1:], None], strict=True):
        _, sought, target = piece
        facing = [own for own, base in zip(sought.row, target.row, strict=True) if base != "-"]
        end = target.row_start + len(facing)
        stays = following and following.target.frame == target.frame
        if following and stays and _extra_bases(piece, following) < _SHORTEST_INTRON:
            facing += "-" * (following.target.row_start - end)
        for k, own in enumerate(facing, target.row_start):
            if target.text[k : k + 1] == "*" != own:
                low, high = in_bases(k, k + 1, target.frame, target.length)
                yield low + 1 if target.frame > 0 else high


def _sentences(match: Sequence[_Piece]) -> list[str]:
    sentences = [_place(match), _extent(match)]
    sentences += itertools.starmap(_break_between, itertools.pairwise(match))
    if match[0].is_protein_in_dna and (stops := list(_stops(match))):
        places = "; ".join(f"{stop:,}" for stop in stops[:_MOST_STOPS])
        subject = "A stop codon interrupts it,"
        if len(stops) > 1:
            subject = f"{len(stops):,} stop codons interrupt it, first"
        sentences.append(f"{subject} at {places}.")
    return sentences


def _left_out(matches: Sequence[object]) -> list[str]:
    more = len(matches) - _MOST_MATCHES
    return [f"Weaker matches that are not shown: {more:,}."] if more > 0 else []


def hit_sentences(query: Record, hits: Sequence[Hit]) -> list[str]:
    """One query's answer, without the alignments."""
    if not hits:
        return [f"{plain(query.id)} has no match that is better than chance."]
    matches = _matches(hits)
    shown = [sentence for match in matches[:_MOST_MATCHES] for sentence in _sentences(match)]
    return shown + _left_out(matches)


def hit_summary(query: Record, hits: Sequence[Hit]) -> str:
    lines = hit_sentences(query, hits)
    for match in _matches(hits)[:_MOST_MATCHES]:
        for hsp, _, _ in match:
            names = f"Query is {plain(origin_of(hsp.hit).query.id)}"
            lines += ["", f"{names}, and Sbjct is {plain(hsp.hit.subject_id)}:"]
            lines += hsp_blocks(hsp)[:-1]
    return "\n".join(lines) + "\n"
