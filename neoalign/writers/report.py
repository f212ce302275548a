"""A comparison as one HTML file, which needs no network and runs no script.

It has a row for every sample. So that a plate's report can still be mailed, there are limits to the
sections and the chromatograms, and the samples that need attention get theirs first.
"""

from collections.abc import Iterator, Sequence

from neoalign.comparison.results import Comparison, Sample, basis_of, reads_of
from neoalign.core.cigar import columns_in
from neoalign.writers import html
from neoalign.writers.drawing import sections
from neoalign.writers.drawing.chromatograms import MOST_LANES
from neoalign.writers.drawing.nodes import Node, anchor, markup, node
from neoalign.writers.drawing.sections import Choice
from neoalign.writers.drawing.sites import Site, sites_of
from neoalign.writers.drawing.styles import STYLE_SHEET
from neoalign.writers.shared.pair_view import alignment_blocks
from neoalign.writers.shared.read_words import ordered_parts
from neoalign.writers.shared.style import Style

_MOST_SECTIONS = 400
"""Enough for a plate of 384 wells. Each takes about 5 kB."""
_MOST_DRAWN_READS = 500
"""In all close-ups together. A trace takes about 5 kB in each."""
_MOST_CLOSE_UPS = 30
"""Of one sample."""
_MOST_ROWS_OF_A_WELL = 50
"""Of differences, where there are several samples. The table of them all is whole."""
_MOST_SHOWN_COLUMNS = 3000
"""A lone query's alignment is spelt out if it is no longer than a gene."""

_OWN_STYLE = """
body { max-width: 1080px; margin: 0 auto; padding: 16px; color: #1b1f24; background: #fff; }
body { font: 15px/1.4 system-ui, sans-serif; }
h1 { margin: 0; font-size: 20px; overflow-wrap: anywhere; }
section + section.drawn { margin-top: 24px; padding-top: 16px; border-top: 2px solid #c9d0d8; }
figure { margin: 0; break-inside: avoid; }
"""
_HEAD = html.HEAD.replace("</head>", f"<style>{STYLE_SHEET}{_OWN_STYLE}</style>\n</head>")


def _close_ups(samples: Sequence[Sample], sites: dict[int, list[Site]]) -> set[Choice]:
    """Sure sites before doubtful ones, and every sample's first before any sample's second."""
    wanted = []
    for number, own in sites.items():
        is_doubtful = [bool(each.difference and each.difference.doubtful) for each in own]
        ranked = sorted(range(len(own)), key=is_doubtful.__getitem__)[:_MOST_CLOSE_UPS]
        wanted += [((is_doubtful[k], rank), Choice(number, k)) for rank, k in enumerate(ranked)]
    chosen = set()
    drawn_reads = 0
    for _, choice in sorted(wanted, key=lambda pair: pair[0]):
        drawn_reads += min(len(reads_of(samples[choice.sample])), MOST_LANES)
        if drawn_reads > _MOST_DRAWN_READS:
            break
        chosen.add(choice)
    return chosen


def _sample(comparison: Comparison, number: int, sites: list[Site], chosen: set[Choice]) -> Node:
    sample = comparison.samples[number]
    is_alone = len(comparison.samples) == 1
    drawn = [k for k in range(len(sites)) if Choice(number, k) in chosen]
    most = None if is_alone else _MOST_ROWS_OF_A_WELL
    content = sections.sample_section(comparison, number, most, drawn)
    for k in drawn:
        figure = sections.site_section(basis_of(comparison), sample, sites[k])
        content.append(node("figure", *figure, id=anchor(number, k)))
    if left_out := len(sites) - len(drawn):
        note = f"No space for {left_out:,} more of its close-ups: 'neoalign gui' shows them all."
        content.append(node("p", note, class_="faint"))
    if not is_alone:
        content.append(node("p", node("a", "Back to all samples", href="#samples")))
    return node("section", *content, id=anchor(number), class_="drawn")


def _alignment(comparison: Comparison, style: Style) -> str:
    samples = comparison.samples
    is_alone = len(samples) == 1 == len(reads_of(samples[0]))
    parts = ordered_parts(reads_of(samples[0])[0]) if is_alone else []
    if not 0 < sum(columns_in(each.cigar) for each in parts) <= _MOST_SHOWN_COLUMNS:
        return ""
    blocks = (
        each for part in parts for each in alignment_blocks(part, style.width, html.paint_kind)
    )
    return html.section([], blocks)


def _sections(comparison: Comparison) -> Iterator[Node]:
    samples = comparison.samples
    urgent = sections.by_urgency(samples)[:_MOST_SECTIONS]
    sites = {number: sites_of(samples[number]) for number in urgent}
    chosen = _close_ups(samples, sites)
    content = [node("h1", sections.headline(comparison)), *sections.products(comparison)]
    if len(samples) > 1:
        content += sections.plate(comparison, None, sites)
        content.append(sections.together(comparison, None, chosen))
    yield node("section", *content, id="samples", class_="drawn")
    for number in urgent:
        yield _sample(comparison, number, sites[number], chosen)


def report(comparison: Comparison, style: Style) -> str:
    body = "".join(markup(each) + "\n" for each in _sections(comparison))
    return _HEAD + body + _alignment(comparison, style) + html.TAIL
