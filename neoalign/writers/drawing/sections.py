"""What is shown of a comparison: all samples at a glance, one sample, and one of its sites."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from neoalign.comparison.effects.pcr import products_of
from neoalign.comparison.results import (
    Basis,
    Comparison,
    Read,
    Sample,
    basis_of,
    has_many_reads,
    ids_of,
    listed_reads_of,
    reads_of,
)
from neoalign.comparison.variants.differences import what_differs
from neoalign.writers.drawing import plates
from neoalign.writers.drawing.chromatograms import MOST_LANES, close_up
from neoalign.writers.drawing.maps import Pin, maps
from neoalign.writers.drawing.nodes import Node, anchor, node, row, table
from neoalign.writers.drawing.sites import Site, sites_of
from neoalign.writers.shared import read_words, sample_words
from neoalign.writers.shared.facts import Facts
from neoalign.writers.shared.wording import first_few

_MOST_NAMED = 3
_FEW_READS = 8
"""The map of all samples' reads is open from the start if they are so few."""
_URGENCY = ("differs", "mixed", "unrelated", "failed", "agrees", "identical")
_DIFFERENCE_HEADS = ["Place and change", "Effect", "Feature", "Seen in"]


class Choice(NamedTuple):
    """A sample and one of its sites, by their numbers."""

    sample: int
    site: int


def by_urgency(samples: Sequence[Sample]) -> list[int]:
    """Their numbers, with those first that must not be missed if there is no space for all."""

    def urgency(number: int) -> tuple[int, bool]:
        return _URGENCY.index(samples[number].verdict), not samples[number].differences

    return sorted(range(len(samples)), key=urgency)


def _left_out(count: int, format: str) -> list[Node]:
    return (
        [node("p", f"The format '{format}' has {count:,} more.", class_="faint")] if count else []
    )


def fact_list(facts: Facts) -> Node:
    entries = [each for label, text in facts for each in (node("dt", label), node("dd", text))]
    return node("dl", *entries)


def _site_title(basis: Basis, site: Site) -> str:
    if site.difference:
        words = sample_words.difference_row(basis, site.difference)
        return f"{words.position} {words.change}".strip()
    assert site.read is not None
    if not site.read.reading.mixed or site.read.reading.is_failed:
        return "The middle of the trace"
    title = f"Double peaks at base {site.base + 1:,} of the read"
    if site.reference is None:
        return title
    return f"{read_words.position_text(basis, site.reference, site.position)}: {title.lower()}"


def _site_row(basis: Basis, pin: Pin, seen_in: Sequence[str]) -> Node:
    link = node("a", pin.title, href=f"#{pin.target}") if pin.target else pin.title
    names = first_few(seen_in, _MOST_NAMED)
    if pin.site.difference is None:
        return row(link, "", "", names)
    words = sample_words.difference_row(basis, pin.site.difference)
    effect = "; ".join(filter(None, [words.doubt, words.effect]))
    return row(link, effect, words.feature, words.evidence or names, kind=words.doubt)


def _surest(pins: Sequence[Pin], most: int | None) -> list[int]:
    """The numbers of so many, in order. The doubtful ones are left out first."""
    is_doubtful = [bool(pin.site.difference and pin.site.difference.doubtful) for pin in pins]
    return sorted(sorted(range(len(pins)), key=is_doubtful.__getitem__)[:most])


def _shown_by(site: Site) -> Sequence[str]:
    if site.difference:
        return site.difference.queries
    return [site.read.id] if site.read else []


def _read_table(basis: Basis, sample: Sample) -> list[Node]:
    rows = [row(*read_words.read_row(basis, read)) for read in listed_reads_of(sample)]
    return [table(["Read", "Bases", "Matches", "Not read"], rows, "reads")] if rows[1:] else []


def headline(comparison: Comparison) -> Node | str:
    text = sample_words.answer(comparison)
    samples = comparison.samples
    return plates.badge(samples[0].verdict, text) if len(samples) == 1 else text


def products(comparison: Comparison) -> list[Node]:
    """What the queries would amplify, if they are primers."""
    pcr = products_of(comparison)
    return [node("p", sentence) for sentence in pcr.sentences] if pcr else []


def sample_section(
    comparison: Comparison, number: int, most: int | None, linked: Container[int] | None = None
) -> list[Node]:
    """`most` rows of differences. With `linked`, only the sites of those numbers have close-ups."""
    basis = basis_of(comparison)
    sample = comparison.samples[number]
    pins = [
        Pin(
            site,
            _site_title(basis, site),
            anchor(number, k) if linked is None or k in linked else "",
        )
        for k, site in enumerate(sites_of(sample))
    ]
    section = []
    if len(comparison.samples) > 1:
        verdict = plates.badge(sample.verdict, sample_words.verdict_text(basis, sample))
        section.append(node("h3", verdict, tabindex=-1))
    section.append(fact_list(sample_words.sample_facts(sample)))
    section += _read_table(basis, sample)
    section += maps(basis, [sample], pins)
    if rows := [_site_row(basis, pins[k], _shown_by(pins[k].site)) for k in _surest(pins, most)]:
        section.append(table(_DIFFERENCE_HEADS, rows, "differences"))
    return section + _left_out(len(pins) - len(rows), "variants")


def _examples(sample: Sample, site: Site) -> list[Read]:
    """Of many reads: some that show a site, and some that deny it."""
    if site.difference is None:
        return [site.read] if site.read else []
    deniers = site.difference.denied_by[: MOST_LANES // 2]
    wanted = {*site.difference.queries[: MOST_LANES - len(deniers)], *deniers}
    numbers = [number for number, id in enumerate(ids_of(sample)) if id in wanted]
    return [reads_of(sample)[number] for number in numbers[:MOST_LANES]]


def site_section(basis: Basis, sample: Sample, site: Site) -> list[Node]:
    title = node("h4", _site_title(basis, site))
    if not has_many_reads(sample):
        return [title, *close_up(basis, list(reads_of(sample)), site)]
    drawing = close_up(basis, _examples(sample, site), site)
    return [
        title,
        *drawing,
        node("p", f"These are a few of its {len(ids_of(sample)):,} reads.", class_="faint"),
    ]


def _shared_pins(
    comparison: Comparison, linked: Container[Choice] | None
) -> list[tuple[Pin, list[str]]]:
    """Each place once, with the names of its samples. It leads to the first that is drawn."""
    targets: dict[object, str] = {}
    for number, sample in enumerate(comparison.samples):
        for k, each in enumerate(sample.differences):
            if linked is None or Choice(number, k) in linked:
                key = each.reference, what_differs(each), each.kind, each.doubtful
                targets.setdefault(key, anchor(number, k))
    found = []
    for each, names in sample_words.places(comparison):
        site = Site(None if each.kind == "unrelated read" else each.reference, each.position, each)
        target = targets.get((each.reference, what_differs(each), each.kind, each.doubtful), "")
        found.append((Pin(site, _site_title(basis_of(comparison), site), target), names))
    return found


def together(
    comparison: Comparison, most: int | None, linked: Container[Choice] | None = None
) -> Node:
    """All samples' reads on one map, and each difference with the samples that have it."""
    basis = basis_of(comparison)
    reads = sum(len(reads_of(sample)) for sample in comparison.samples)
    shared = _shared_pins(comparison, linked)
    pins = [pin for pin, _ in shared]
    content = maps(basis, comparison.samples, pins)
    if rows := [_site_row(basis, *shared[k]) for k in _surest(pins, most)]:
        content.append(table(_DIFFERENCE_HEADS, rows, "places"))
    content += _left_out(len(pins) - len(rows), "variants")
    if not content:
        return node("div")
    count = sample_words.difference_count(
        [pin.site.difference for pin in pins if pin.site.difference]
    )
    title = node("summary", f"All samples together, with {count}")
    return node("details", title, *content, open="open" if reads <= _FEW_READS else "")


def plate(comparison: Comparison, most: int | None, linked: Container[int]) -> list[Node]:
    """The wells, and `most` rows of samples."""
    samples = comparison.samples
    listed = sorted(by_urgency(samples)[:most])
    rows = plates.sample_table(basis_of(comparison), samples, listed, linked)
    return [*plates.grid(samples), rows, *_left_out(len(samples) - len(listed), "samples")]
