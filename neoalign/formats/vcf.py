"""VCF 4.2: how mapped queries differ from the reference. It lists; it does not genotype."""

import re
from collections.abc import Iterable, Iterator, Sequence
from urllib.parse import quote

from neoalign.core.alignment import Alignment, Variant, context_of
from neoalign.core.nucleotides import as_dna
from neoalign.formats.mappings import Read, References, named_references, reference_name
from neoalign.support.version import __version__

_HEAD = """##fileformat=VCFv4.2
##source=neoalign {}
{}##FILTER=<ID=repeat,Description="Each query that shows it fits as well elsewhere">
##INFO=<ID=NQ,Number=A,Type=Integer,Description="How many queries show each allele">
##INFO=<ID=QUERIES,Number=.,Type=String,Description="Those queries, allele by allele">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
"""
_NO_BASE = re.compile("[^ACGT]")


def _bases(text: str) -> str:
    return _NO_BASE.sub("N", as_dna(text.upper()))


def _normalised(variant: Variant, text: str, floor: int) -> Variant:
    """As short and as far left as can be, with a letter on both sides (Tan et al. 2015).

    It stops once it starts before `floor`.
    """
    position, old, new = variant
    while old != new and position >= floor:
        if old and new and old[-1] == new[-1] and (position or min(len(old), len(new)) > 1):
            old, new = old[:-1], new[:-1]
        elif old and new:
            break
        elif position:
            position -= 1
            old, new = _bases(text[position]) + old, _bases(text[position]) + new
        else:
            after = _bases(text[len(old) : len(old) + 1])
            return Variant(0, old + after, new + after)
    while min(len(old), len(new)) > 1 and old[0] == new[0] and position >= floor:
        position, old, new = position + 1, old[1:], new[1:]
    return Variant(position, old, new)


def differences(alignment: Alignment) -> list[Variant]:
    """Normalised. Two that would then overlap become one; an uncalled base is no difference."""
    text, found = context_of(alignment).text1, list[Variant]()
    for position, old, new in alignment.variants():
        variant = Variant(position, _bases(old), _bases(new))
        if old and variant.query == "N":
            continue
        while True:
            floor = found[-1].position + len(found[-1].reference) if found else 0
            if (moved := _normalised(variant, text, floor)).position >= floor:
                break
            start, old, new = found.pop()
            between = _bases(text[floor : variant.position])
            # At the very start a record borrows the letter after it, which is this one's own.
            borrowed = max(floor - variant.position, 0)
            old, new = old[: len(old) - borrowed], new[: len(new) - borrowed]
            variant = Variant(
                start, old + between + variant.reference, new + between + variant.query
            )
        found += [moved] * (moved.reference != moved.query)
    return found


def _shown_by(read: Read) -> Iterator[tuple[str, Variant, bool]]:
    """Where a query has two parts on one place, only the better one counts."""
    taken: dict[str, list[tuple[int, int]]] = {}
    for mapping in read.mappings:
        if (part := mapping.alignment) is not None:
            spans = taken.setdefault(name := reference_name(part.id1), [])
            near = [span for span in spans if span[0] < part.end1 and part.start1 < span[1]]
            for each in differences(part):
                last = each.position + len(each.reference)
                if not any(start < last and each.position < end for start, end in near):
                    yield name, each, mapping.mapq > 0
            spans.append((part.start1, part.end1))


def _line(name: str, position: int, old: str, alleles: dict[str, Sequence[str]], sure: bool) -> str:
    counts = ",".join(str(len(ids)) for ids in alleles.values())
    ids = ",".join(quote(id, safe="|/+#@()[]") or "." for some in alleles.values() for id in some)
    fields = name, position + 1, ".", old, ",".join(alleles), ".", "PASS" if sure else "repeat"
    return "\t".join(map(str, fields)) + f"\tNQ={counts};QUERIES={ids}\n"


def vcf_document(reads: Iterable[Read], references: References) -> Iterator[str]:
    """It waits for the last query."""
    lengths = {name: len(text) for name, text in named_references(references).items()}
    places: dict[tuple[str, int, str], dict[str, list[str]]] = {}
    sure: set[tuple[str, int, str]] = set()
    for read in reads:
        for name, (position, old, new), unique in _shown_by(read):
            places.setdefault((name, position, old), {}).setdefault(new, []).append(read.record.id)
            if unique:
                sure.add((name, position, old))
    contigs = "".join(f"##contig=<ID={name},length={size}>\n" for name, size in lengths.items())
    yield _HEAD.format(__version__, contigs)
    order = {name: k for k, name in enumerate(lengths)}
    for place in sorted(places, key=lambda each: (order[each[0]], *each[1:])):
        yield _line(*place, dict(sorted(places[place].items())), place in sure)
