"""The summary of a pile of reads, as text or as a page of the same text."""

import heapq
import textwrap
from collections.abc import Iterator
from html import escape

from neoalign.comparison.pile import Pile
from neoalign.comparison.pile_shared import FEWEST_READS, LEAST_SHARE, LEAST_SURE_SHARE, Shared
from neoalign.support.errors import plain
from neoalign.support.options import choice
from neoalign.writers import html
from neoalign.writers.shared.facts import Facts, facts_text
from neoalign.writers.shared.sample_words import reference_text
from neoalign.writers.shared.wording import counted, from_to, percentage
from neoalign.writers.summary import columns_text

PILE_FORMATS = ("summary", "html")

_WIDTH = 80
_LIMITS = (
    f"Only differences that many reads share are listed: {FEWEST_READS} reads at least, and "
    f"{LEAST_SURE_SHARE:.0%} of the reads there in good bases, or {LEAST_SHARE:.0%} in any. "
    "For every read, use --format samples or --format variants; the counts may differ a little, "
    "for those also align what cannot be mapped, follow a read round the ends of the reference, "
    "and join changes that lie close together. "
    "For genotypes, use neoalign map and a variant caller."
)
_MEANINGS = {
    "agrees": ("Agree", "have no sure difference"),
    "differs": ("Differ", "have a sure difference, which may be an error of that read"),
    "unrelated": ("Unrelated", "are readable, and map nowhere"),
    "failed": ("Failed", "have too few readable bases"),
}


def _size(pile: Pile) -> int:
    return sum(map(len, pile.basis.records))


def _about_differences(pile: Pile) -> str:
    if not pile.shared:
        return "No difference is shared by many of them."
    text = f"They share {counted(pile.shared_count, 'difference')} from it"
    in_most = sum(each.is_in_most for each in pile.shared)
    at_least = "at least " if in_most == len(pile.shared) < pile.shared_count else ""
    if in_most:
        text += f", {at_least}{in_most:,} of them in most of the reads there."
    else:
        text += ", none in more than half of the reads there."
    if doubtful := sum(each.difference.doubtful for each in pile.shared):
        text += f" Poor bases cast doubt on {doubtful:,}: noisy reads can share an error."
    return text


def _about_coverage(pile: Pile) -> str:
    coverage = pile.coverage
    unjudged = coverage.uncovered_bases + coverage.thin_bases
    if not unjudged:
        return f"Every base of the reference has {FEWEST_READS} reads or more."
    return (
        f"Too few reads cover {counted(unjudged, 'base')} of the reference "
        f"({percentage(unjudged, _size(pile))}) to tell."
    )


def _answer(pile: Pile) -> str:
    total = sum(pile.verdicts.values())
    mapped = pile.verdicts["agrees"] + pile.verdicts["differs"]
    if not mapped:
        return f"None of {total:,} reads maps to the reference."
    text = f"{mapped:,} of {total:,} reads map to the reference."
    return f"{text} {_about_differences(pile)} {_about_coverage(pile)}"


def _facts(pile: Pile) -> Facts:
    total = sum(pile.verdicts.values())
    rows = [("Reference", reference_text(pile.basis))]
    counts = {str(verdict): count for verdict, count in pile.verdicts.items()}
    for verdict, (label, meaning) in _MEANINGS.items():
        count = counts[verdict]
        rows.append((label, f"{count:,} ({percentage(count, total)}) {meaning}" if count else "0"))
    coverage = pile.coverage
    rows.append(("Depth", f"mean {coverage.mean_depth:,.1f}, median {coverage.median_depth:,}"))
    covered = f"{percentage(_size(pile) - coverage.uncovered_bases, _size(pile))} of the reference"
    if coverage.thin_bases:
        covered += f"; {counted(coverage.thin_bases, 'base')} by under {FEWEST_READS} reads"
    return [*rows, ("Covered", covered)]


def _where(pile: Pile, id: str, position: str) -> str:
    return f"{plain(id)} {position}" if len(pile.basis.records) > 1 else position


def _change(shared: Shared) -> str:
    difference = shared.difference
    if difference.kind == "unaligned":
        (breakend,) = difference.breakends
        return f"unaligned {'after' if breakend.side == 'left' else 'before'} this base"
    return f"{difference.change}, roughly" if shared.is_rough else difference.change


def _difference_row(pile: Pile, shared: Shared) -> list[str]:
    difference = shared.difference
    where = _where(pile, difference.reference, str(difference.position + 1))
    return [
        f"{where} {_change(shared)}",
        f"{shared.reads:,} of {shared.depth:,} reads",
        percentage(shared.reads, shared.depth),
        "in poor bases" if difference.doubtful else "",
        difference.effect,
        plain(difference.feature),
    ]


def _listing(title: str, rows: list[list[str]], total: int, lesser: str) -> str:
    text = f"{title}:\n{columns_text(rows)}"
    return f"{text}  and {total - len(rows):,} more, {lesser}\n" if total > len(rows) else text


def _greatest(sizes: list[float], most: int | None) -> list[int]:
    """Their numbers, in order."""
    return sorted(heapq.nlargest(most or len(sizes), range(len(sizes)), sizes.__getitem__))


def _weight(shared: Shared) -> float:
    """Its share of the reads, less a few, so that 3 of 3 come after 90 of 100."""
    return (shared.reads - FEWEST_READS) / shared.depth


def _listings(pile: Pile, most: int | None) -> Iterator[str]:
    hint = ": -o FILE lists more" if most else ""
    if stretches := pile.coverage.not_covered:
        chosen = _greatest([each.end - each.start for each in stretches], most)
        rows = [
            [_where(pile, id, from_to(start, end)), counted(end - start, "base")]
            for id, start, end in map(stretches.__getitem__, chosen)
        ]
        yield _listing("Not covered", rows, pile.coverage.stretch_count, f"none longer{hint}")
    if pile.shared:
        chosen = _greatest([_weight(each) for each in pile.shared], most)
        rows = [_difference_row(pile, pile.shared[number]) for number in chosen]
        yield _listing("Shared differences", rows, pile.shared_count, f"in fewer reads{hint}")


def _paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False) + "\n"


def pile_document(pile: Pile, format: str, most: int | None = None) -> Iterator[str]:
    """`most` shortens the lists, for a terminal."""
    listings = list(_listings(pile, most))
    if choice("format", format, PILE_FORMATS) == "html":
        blocks = map(escape, [*listings, _paragraph(_LIMITS)])
        yield (
            html.HEAD + html.section([("Answer", _answer(pile)), *_facts(pile)], blocks) + html.TAIL
        )
    else:
        opening = [_paragraph(_answer(pile)), facts_text(_facts(pile))]
        yield "\n".join([*opening, *listings, _paragraph(_LIMITS)])
