"""What the reads of a sample say together, in words: their depth, their errors, and any mixture."""

from collections.abc import Iterator

from neoalign.comparison.effects.genes import CODON
from neoalign.comparison.results import (
    Pool,
    Sample,
    backgrounds_of,
    census_of,
    has_many_reads,
    ids_of,
    judged_against,
    pools_of,
    second_share_of,
)
from neoalign.comparison.variants.differences import Difference, gained_bases
from neoalign.support.errors import plain
from neoalign.writers.shared.facts import Facts
from neoalign.writers.shared.read_words import position_text
from neoalign.writers.shared.wording import counted, first_few, percentage

_MOST_NAMED = 3
_MOST_ALLELES = 5
_SHORTEST_ADAPTER = 40
"""Shorter loose ends are a noisy read's clipped errors, and are not worth a word."""


def whole_percent(share: float) -> str:
    """A share of some hundred reads has no decimals to give."""
    rounded = round(100 * share)
    return f"{rounded}%" if 0 < rounded < 100 or share in (0, 1) else percentage(share)


def _allele_text(allele: Difference) -> str:
    is_in_frame = gained_bases(allele) % CODON == 0
    effect = allele.effect or ("in frame" if is_in_frame else "frameshift")
    change = allele.change.removeprefix("heterozygous ")
    return f"{allele.position + 1} {change} {whole_percent(allele.fraction)} ({effect})"


def _pool_text(sample: Sample, pool: Pool) -> str:
    place = position_text(judged_against(sample), pool.reference, pool.position)
    alleles = ", ".join(map(_allele_text, pool.alleles[:_MOST_ALLELES]))
    if pool.fit:
        if others := len(pool.alleles[_MOST_ALLELES:]):
            alleles += f" and {others} more"
        return (
            f"{whole_percent(pool.share)} of the molecules have a gap at {place}: {alleles}; "
            f"this explains {whole_percent(pool.fit)} of the peaks there"
        )
    text = f"{whole_percent(pool.share)} of {pool.depth:,} reads have a gap at {place}"
    if not pool.alleles:
        return f"{text}, as in an edited pool"
    return f"{text}, as in an edited pool, and the commonest are {alleles}"


def mixture_texts(sample: Sample) -> list[str]:
    """Its pools, and the share of its second molecule."""
    texts = [_pool_text(sample, pool) for pool in pools_of(sample)]
    if share := second_share_of(sample):
        texts.insert(0, f"a second molecule makes up about {whole_percent(share)} of it")
    return texts


def _reads_text(sample: Sample) -> str:
    census = census_of(sample)
    assert census is not None
    total = len(ids_of(sample))
    text = f"{total - census.unplaced - len(census.failed):,} of {total:,} reads match"
    if census.unplaced:
        text += f", {census.unplaced:,} match nowhere"
    return f"{text}, {len(census.failed):,} failed" if census.failed else text


def _remarks(sample: Sample) -> Iterator[tuple[str, str]]:
    census = census_of(sample)
    if census is None or not has_many_reads(sample):
        return
    yield "Reads", _reads_text(sample)
    if not census.median_depth:
        return
    depth = f"median depth {census.median_depth:,}"
    if census.thin_bases:
        depth += f", but {counted(census.thin_bases, 'base')} with only one or two reads"
    yield "Depth", depth
    yield "Errors", f"{percentage(census.error_rate)} errors, as learnt from the reads"
    if census.longest_adapter >= _SHORTEST_ADAPTER:
        yield "Ends", f"loose ends of up to {census.longest_adapter} bases are taken for adapters"


def _background(sample: Sample) -> Iterator[tuple[str, str]]:
    if shares := backgrounds_of(sample).values():
        least = whole_percent(round(min(shares), 2))
        most = whole_percent(round(max(shares), 2))
        level = most if least == most else f"{least} to {most}"
        traces = "its traces have" if len(shares) > 1 else "the trace has"
        yield "Background", f"{traces} a background of {level}"


def evidence_facts(sample: Sample) -> Facts:
    """Of its traces; and of many reads, which are not listed one by one."""
    return [*_remarks(sample), *_background(sample)]


def notes_text(sample: Sample) -> str:
    if not ids_of(sample):
        return "it has no reads"
    return "; ".join([*mixture_texts(sample), *(text for _, text in evidence_facts(sample))])


def depth_text(sample: Sample) -> str:
    """For a row of a table."""
    census = census_of(sample)
    if census is None or not has_many_reads(sample):
        return ""
    return f"{_reads_text(sample)}, at a median depth of {census.median_depth:,}"


def alone_text(sample: Sample) -> str:
    """For reads that were taken together unasked. They may have been a plate of clones."""
    census = census_of(sample)
    assert census is not None
    text = f"The {len(ids_of(sample)):,} reads of {plain(sample.name)} are taken as one sample."
    if census.differing:
        names = first_few(list(map(plain, census.differing[:_MOST_NAMED])), None)
        if others := len(census.differing[_MOST_NAMED:]):
            names += f" and {others:,} more"
        text += f" Alone, {names} would differ, be it by their own errors."
    return f"{text} If each is a clone of its own, --format samples gives each its verdict."
