"""VCF 4.2: how mapped queries differ from the reference. It lists; it does not genotype."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from neoalign.comparison.variants.differences import Difference, is_heterozygous
from neoalign.comparison.variants.junctions import Breakend
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.nucleotides import IUPAC, as_dna, reverse_complement
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.support.version import __version__
from neoalign.writers.shared.copies import Contigs, FileOf, Holder, better_copies
from neoalign.writers.shared.listed import Joint, Listed, parts_of
from neoalign.writers.shared.reads import Read
from neoalign.writers.shared.references import reference_name

_HEAD = """##fileformat=VCFv4.2
##source=neoalign {}
{}##FILTER=<ID=repeat,Description="A query that shows it fits as well elsewhere">
##FILTER=<ID=doubtful,Description="It rests on poor, ambiguous or unknown bases">
##FILTER=<ID=copy,Description="Its file has a better copy of this stretch, which lacks it">
##ALT=<ID=DEL,Description="Deletion">
##ALT=<ID=INV,Description="Inversion">
##INFO=<ID=NQ,Number=A,Type=Integer,Description="How many queries show each allele">
##INFO=<ID=QUERIES,Number=.,Type=String,Description="Those queries, allele by allele">
##INFO=<ID=SVTYPE,Number=1,Type=String,Description="Type of structural variant">
##INFO=<ID=END,Number=1,Type=Integer,Description="The last deleted or inverted base">
##INFO=<ID=SVLEN,Number=.,Type=Integer,Description="Its length, negative for a deletion">
##INFO=<ID=MATEID,Number=.,Type=String,Description="The other breakend of the junction">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
"""
_RARE_HEADERS = {
    "DUP": '##ALT=<ID=DUP,Description="A multimer: further copies of the whole circle">\n',
    "SVINSSEQ": '##INFO=<ID=SVINSSEQ,Number=1,Type=String,Description="Unaligned bases there">\n',
    "SIDE": (
        '##ALT=<ID=UNALIGNED,Description="A query goes on with bases that have no place">\n'
        '##INFO=<ID=SIDE,Number=1,Type=String,Description="The side that they are on">\n'
    ),
    "MIXED": '##INFO=<ID=MIXED,Number=0,Type=Flag,Description="In one of two sequences">\n',
    ";AF=": '##INFO=<ID=AF,Number=A,Type=Float,Description="The share of a mixed sample">\n',
    "CONFLICT": '##INFO=<ID=CONFLICT,Number=0,Type=Flag,Description="A good read lacks it">\n',
}
"""Each is written only if some record needs it."""
_STRUCTURAL = ("junction", "inversion", "unaligned", "multimer")
_BASES = frozenset("ACGT")
_NO_BASE = re.compile("[^ACGT]")
_LONGEST_SPELT_DELETION = 10_000
"""A longer one is `<DEL>`: its letters say nothing that the reference does not."""

_Faults = frozenset[str]
"""The filters that one query's showing of an allele fails."""
_NO_FAULTS: _Faults = frozenset()


class _Change(NamedTuple):
    """A difference before it gets its padding base."""

    position: int
    ref: str
    alt: str
    faults: _Faults

    @property
    def end(self) -> int:
        return self.position + len(self.ref)

    @property
    def is_gap(self) -> bool:
        return not (self.ref and self.alt)


class _Allele(NamedTuple):
    reference: str
    position: int
    ref: str
    alt: str
    info: str = ""
    """What follows NQ and QUERIES. An allele that has any gets a line to itself."""
    id: str = "."


class _Join(NamedTuple):
    here: Breakend
    there: Breakend
    between: str
    """The unaligned bases, as they are read from here to there."""


class _Group(NamedTuple):
    """A read's changes that may be joined in one record, if they touch."""

    reference: str
    part: int
    flags: str
    allele: int


class _Line(NamedTuple):
    """The alleles that share a line of one contig, in the order that lines are sorted by."""

    position: int
    ref: str
    info: str
    verdict: str


class _Evidence:
    """The queries that show an allele or a join. One that has no fault clears the others'."""

    __slots__ = ("faults", "holders", "is_weighed", "last_read", "queries")

    def __init__(self) -> None:
        self.last_read = -1
        self.is_weighed = False
        """Whether the reads of a sample have shown it together, without a fault."""
        self.queries: list[str] = []
        self.faults = _NO_FAULTS
        self.holders: dict[int, Holder] = {}
        """For each file, the best part that shows it without a fault."""

    def add(self, read_number: int, query: str, faults: _Faults, holder: Holder) -> None:
        if faults:
            self.faults |= faults
        else:
            self.holders[holder.file] = max(holder, self.holders.get(holder.file, holder))
        if read_number != self.last_read:
            self.queries.append(query)
            self.last_read = read_number

    def add_sample(self, difference: Difference, tied: set[str]) -> None:
        self.queries += map(_quoted, difference.queries)
        faults = {"doubtful"} if difference.doubtful else set()
        if tied.issuperset(difference.queries):
            faults.add("repeat")
        self.faults |= faults
        self.is_weighed |= not faults

    @property
    def verdict(self) -> str:
        return "PASS" if self.holders or self.is_weighed else ";".join(sorted(self.faults))


def _bases(text: str) -> str:
    return text if text in _BASES else _NO_BASE.sub("N", as_dna(text.upper()))


def _faults(difference: Difference, repeats: set[int], copies: list[list[range]]) -> _Faults:
    faults = _NO_FAULTS
    if difference.doubtful:
        faults |= {"doubtful"}
    if not repeats.isdisjoint(difference.parts):
        faults |= {"repeat"}
    spans = copies[difference.parts[0]]
    is_within_a_part = len(difference.parts) == 1 and difference.kind != "inversion"
    if spans and is_within_a_part and any(difference.position in each for each in spans):
        faults |= {"copy"}
    return faults


def _cut_at_the_origin(change: _Change, size: int) -> list[_Change]:
    """No record may run past the end of its contig."""
    before = size - change.position
    if len(change.ref) <= before:
        return [change]
    return [
        change._replace(ref=change.ref[:before]),
        _Change(0, change.ref[before:], "", change.faults),
    ]


def _collide(first: _Change, second: _Change) -> bool:
    """A gap is padded with the base before it, or at the very start with the one after."""
    end = first.end + (first.position == 0 and first.is_gap)
    return second.position - second.is_gap < end


def _apart(changes: list[_Change], text: str) -> list[_Change]:
    """Two whose records would overlap become one."""
    apart: list[_Change] = []
    end = -math.inf
    for change in sorted(changes, key=lambda each: (each.position, len(each.ref))):
        if end <= change.position <= end + 1 and _collide(apart[-1], change):
            first = apart[-1]
            between = text[first.end : change.position]
            ref = first.ref + between + change.ref
            alt = first.alt + between + change.alt
            apart[-1] = _Change(first.position, ref, alt, first.faults | change.faults)
        else:
            apart.append(change)
        end = change.position + len(change.ref)
    return apart


def _symbolic(reference: str, text: str, start: int, length: int, kind: str) -> _Allele:
    signed_length = -length if kind == "DEL" else length
    info = f";SVTYPE={kind};END={start + length};SVLEN={signed_length}"
    return _Allele(reference, start - 1, _bases(text[start - 1]), f"<{kind}>", info)


def _allele(reference: str, text: str, change: _Change) -> _Allele:
    position, ref, alt, _ = change
    if ref and alt:
        return _Allele(reference, position, _bases(ref), _bases(alt))
    if position == 0:
        after = text[len(ref) : len(ref) + 1]
        return _Allele(reference, 0, _bases(ref + after), _bases(alt + after))
    if len(ref) > _LONGEST_SPELT_DELETION:
        return _symbolic(reference, text, position, len(ref), "DEL")
    before = text[position - 1]
    return _Allele(reference, position - 1, _bases(before + ref), _bases(before + alt))


def _inversion(difference: Difference, text: str) -> list[_Allele | _Join]:
    """At a circle's origin `<INV>` cannot say it, but its two junctions can."""
    reference, start = difference.reference, difference.position
    end = start + len(difference.ref)
    size = len(text)
    if start > 0 and end <= size:
        return [_symbolic(reference, text, start, end - start, "INV")]
    lefts = sorted(Breakend(reference, (each - 1) % size, "left") for each in (start, end))
    rights = sorted(Breakend(reference, each % size, "right") for each in (start, end))
    return [_Join(here, there, "") for there, here in (lefts, rights)]


def _unaligned_end(difference: Difference, parts: Sequence[Alignment], text: str) -> _Allele:
    """The query goes on with bases that have no place. bcftools 1.16 refuses a single breakend."""
    if difference.breakends:
        is_to_the_right = difference.breakends[0].side == "left"
    else:
        part = parts[difference.parts[0]]
        is_to_the_right = (difference.query_start >= part.end2) == (part.strand == "+")
    position = (difference.position - is_to_the_right) % len(text)
    base, bases = _bases(text[position]), _bases(difference.alt)
    info = f";SVTYPE=BND;SVINSSEQ={bases};SIDE={'right' if is_to_the_right else 'left'}"
    return _Allele(difference.reference, position, base, "<UNALIGNED>", info)


def _structural(
    difference: Difference, parts: Sequence[Alignment], text: str
) -> list[_Allele | _Join]:
    if difference.kind == "junction":
        here, there = difference.breakends
        return [_Join(here, there, _bases(difference.alt))]
    if difference.kind == "inversion":
        return _inversion(difference, text)
    if difference.kind == "unaligned":
        return [_unaligned_end(difference, parts, text)]
    info = f";SVTYPE=DUP;END={len(text)};SVLEN={len(difference.alt)}"
    return [_Allele(difference.reference, 0, _bases(text[0]), "<DUP>", info)]


def _alts(difference: Difference) -> list[str]:
    """A heterozygous base may be given by the code of both alleles."""
    if difference.kind != "heterozygous base":
        return [difference.alt]
    return sorted(IUPAC[difference.alt] - {as_dna(difference.ref)})


def _flags(difference: Difference) -> str:
    """If neither of two bases is the reference's, the fraction does not say which is the rarer."""
    mixed = ";MIXED" if is_heterozygous(difference) else ""
    if mixed and len(_alts(difference)) == 1:
        mixed += f";AF={difference.fraction:g}"
    return mixed + (";CONFLICT" if difference.denied_by else "")


def _shown_by(
    read: Read, differences: list[Difference], texts: dict[str, str]
) -> Iterator[tuple[_Allele | _Join, _Faults, int]]:
    """With the number of the part that shows each."""
    repeats = {number for number, each in enumerate(read.mappings) if each.mapq <= TIED_MAPQ}
    parts = parts_of(read)
    copies = better_copies(parts)
    changes_by_group: dict[_Group, list[_Change]] = {}
    for each in differences:
        faults = _faults(each, repeats, copies)
        text = texts[each.reference]
        if each.kind in _STRUCTURAL:
            yield from (
                (shown, faults, min(each.parts)) for shown in _structural(each, parts, text)
            )
            continue
        for number, alt in enumerate(_alts(each)):
            group = _Group(each.reference, each.parts[0], _flags(each), number)
            change = _Change(each.position, each.ref, alt, faults)
            changes_by_group.setdefault(group, []).extend(_cut_at_the_origin(change, len(text)))
    for group, changes in changes_by_group.items():
        text = texts[group.reference]
        for change in _apart(changes, text):
            allele = _allele(group.reference, text, change)
            if group.flags:
                allele = allele._replace(info=allele.info + group.flags)
            if allele.ref != allele.alt:
                yield allele, change.faults, group.part


def _shown_jointly(sample: Joint) -> Iterator[tuple[_Allele | _Join, Difference]]:
    """With the difference that each is of. Only those of most molecules surely go together."""
    groups: dict[tuple[str, str, int], dict[_Change, Difference]] = {}
    for number, each in enumerate(sample.differences, 1):
        text = sample.texts[each.reference]
        if each.kind in _STRUCTURAL:
            yield from ((shown, each) for shown in _structural(each, (), text))
            continue
        is_a_share = sample.is_mixed and each.fraction < 1 and not is_heterozygous(each)
        flags = f";MIXED;AF={each.fraction:g}" if is_a_share else _flags(each)
        for alt in _alts(each):
            key = each.reference, flags, number if flags else 0
            change = _Change(each.position, each.ref, alt, _NO_FAULTS)
            groups.setdefault(key, {}).update(
                dict.fromkeys(_cut_at_the_origin(change, len(text)), each)
            )
    for (reference, flags, _), changes in groups.items():
        text = sample.texts[reference]
        by_position = {change.position: each for change, each in changes.items()}
        for change in _apart(list(changes), text):
            allele = _allele(reference, text, change)
            if allele.ref != allele.alt:
                shown = changes.get(change) or by_position[change.position]
                yield allele._replace(info=allele.info + flags), shown


def _quoted(query: str) -> str:
    return quote(query, safe="|/+#@()[]") or "."


def _breakend(join: _Join, text: str, id: str, mate_id: str) -> _Allele:
    here, there, between = join
    base = _bases(text[here.position])
    bracket = "[" if there.side == "right" else "]"
    mate = f"{bracket}{reference_name(there.reference)}:{there.position + 1}{bracket}"
    alt = base + mate if here.side == "left" else mate + base
    info = f";SVTYPE=BND;MATEID={mate_id}"
    if between:  # `bcftools norm` 1.16 takes a breakend that has them in ALT for a faulty insertion
        info += f";SVINSSEQ={between if here.side == 'left' else reverse_complement(between)}"
    return _Allele(here.reference, here.position, base, alt, info, id)


def _spell_joins(seen: dict[Any, _Evidence], texts: dict[str, str]) -> None:
    """Puts a pair of breakends in the place of each join."""
    joins = sorted(each for each in seen if isinstance(each, _Join))
    for number, join in enumerate(joins, 1):
        evidence = seen.pop(join)
        back = _Join(join.there, join.here, reverse_complement(join.between))
        first_id, second_id = f"bnd{number}a", f"bnd{number}b"
        seen[_breakend(join, texts[join.here.reference], first_id, second_id)] = evidence
        seen[_breakend(back, texts[back.here.reference], second_id, first_id)] = evidence


def _mark_copies(alleles: list[_Allele], seen: dict[Any, _Evidence], contigs: Contigs) -> None:
    """Of one record's alleles, those that only lesser copies show. A junction is in no one copy."""
    by_file: dict[int, list[_Allele]] = {}
    for allele in alleles:
        for file in seen[allele].holders if allele.id == "." else ():
            by_file.setdefault(file, []).append(allele)
    for file, own in by_file.items():
        positions = np.array([allele.position for allele in own])
        holders = [seen[allele].holders[file] for allele in own]
        are_outdone = contigs.are_outdone(own[0].reference, positions, holders)
        for allele in itertools.compress(own, are_outdone.tolist()):
            del seen[allele].holders[file]
            seen[allele].faults |= {"copy"}


def _lines(name: str, alleles: list[_Allele], seen: dict[Any, _Evidence]) -> Iterator[str]:
    """Those of one contig."""
    lines: dict[_Line, list[_Allele]] = {}
    for allele in alleles:
        line = _Line(allele.position, allele.ref, allele.info, seen[allele].verdict)
        lines.setdefault(line, []).append(allele)
    for line in sorted(lines):
        position, ref, info, verdict = line
        first, *others = lines[line]
        alts = first.alt
        queries = seen[first].queries
        counts = str(len(queries))
        for allele in others:
            alts += f",{allele.alt}"
            queries = queries + seen[allele].queries
            counts += f",{len(seen[allele].queries)}"
        support = f"NQ={counts};QUERIES={','.join(queries)}"
        yield f"{name}\t{position + 1}\t{first.id}\t{ref}\t{alts}\t.\t{verdict}\t{support}{info}\n"


def vcf_document(
    listed: Iterable[Listed | Joint], lengths: dict[str, int], file_of: FileOf | None = None
) -> Iterator[str]:
    """It waits for the last read. `lengths` are those of the contigs, by their names.

    With `file_of`, the queries of a file may be the contigs of one genome.
    """
    texts: dict[str, str] = {}
    seen: dict[Any, _Evidence] = defaultdict(_Evidence)  # by `_Allele`, and at first by `_Join` too
    assemblies = Contigs(file_of)
    for number, each in enumerate(listed):
        if isinstance(each, Joint):
            texts |= each.texts
            for shown, difference in _shown_jointly(each):
                seen[shown].add_sample(difference, each.tied)
            continue
        read, differences = each
        parts = parts_of(read)
        holders = assemblies.add(number, read, parts)
        if not differences:
            continue
        texts.update((part.id1, context_of(part).text1) for part in parts)
        query = _quoted(read.record.id)
        for shown, faults, part in _shown_by(read, differences, texts):
            seen[shown].add(number, query, faults, holders[part])

    _spell_joins(seen, texts)
    alleles_by_contig: dict[str, list[_Allele]] = {name: [] for name in lengths}
    for allele in seen:
        alleles_by_contig[reference_name(allele.reference)].append(allele)
    contigs = "".join(f"##contig=<ID={name},length={size}>\n" for name, size in lengths.items())
    infos = "".join({allele.info for allele in seen})
    rare = "".join(line for key, line in _RARE_HEADERS.items() if key in infos)
    yield _HEAD.format(__version__, contigs + rare)
    for name, alleles in alleles_by_contig.items():
        alleles.sort()
        if assemblies.are_several:
            _mark_copies(alleles, seen, assemblies)
        yield "".join(_lines(name, alleles, seen))
