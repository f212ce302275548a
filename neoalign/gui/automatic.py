"""The page's automatic mode: the jobs of `neoalign align`, and what the page shows of each."""

import functools
import shlex
from typing import Any

import numpy as np

import neoalign
from neoalign.automatic.comparing import Comparison, compared
from neoalign.automatic.planning import SEARCH_EVALUE, Plan, plan_for, reference_among
from neoalign.formats import findings
from neoalign.formats.families import FAMILY_FORMATS, colour_groups, family_facts
from neoalign.formats.summary import Style
from neoalign.gui.form import Input, blaming, inputs_of
from neoalign.gui.views import Outcome
from neoalign.multiple.tree import percent, spots
from neoalign.support.progress import Progress

_MOST_ROWS, _BINS, _MOST_CELLS, _MOST_LEAVES = 2000, 800, 20_000_000, 2000
_BOOTSTRAP, _MOST_RESAMPLED = 100, 100


def _command(words: list[str], files: list[str]) -> str:
    return shlex.join(["neoalign", words[0], *files, *words[1:]])


def _part_rows(parts: list[neoalign.Alignment]) -> list[list[Any]]:
    rows = parts[:_MOST_ROWS]
    return [
        [
            a.id2,
            a.id1,
            a.start1 + 1,
            a.end1,
            a.strand,
            findings.percentage(*findings.identity([a])),
        ]
        for a in rows
    ]


def _track(found: Comparison, parts: list[neoalign.Alignment]) -> dict[str, Any]:
    """The references lie end to end. A bin has its least depth, so that no hole is hidden."""
    sizes = [len(each) for each in found.references]
    offsets = dict(
        zip((each.id for each in found.references), np.cumsum([0, *sizes]).tolist(), strict=False)
    )
    steps = np.zeros(sum(sizes) + 1, np.int32)
    for part in parts:
        steps[offsets[part.id1] + part.start1] += 1
        steps[offsets[part.id1] + part.end1] -= 1
    starts = np.unique(np.arange(_BINS) * sum(sizes) // _BINS)
    depths = np.minimum.reduceat(steps.cumsum(dtype=np.int32)[:-1], starts)
    return {"length": sum(sizes), "depths": depths.tolist(), "offsets": list(offsets.items())}


def _comparison(found: Comparison, files: list[str]) -> Outcome:
    numbers = [k for k, each in enumerate(found.mappings) if each.alignment]
    parts, places = (
        [each.alignment for each in found.mappings if each.alignment],
        findings.places(found),
    )
    part_of = {number: k for k, number in enumerate(numbers)}
    view: dict[str, Any] = {
        "answer": findings.answer(found),
        "summary": [("Chosen", found.reason), *findings.facts(found)],
    }
    view["differences"] = [
        {
            "reference": first.reference,
            "position": first.variant.position + 1,
            "change": first.change,
            "doubtful": doubtful,
            "effect": first.effect,
            "feature": first.feature,
            "queries": queries[:3],
            "count": len(queries),
            "part": part_of[first.part],
        }
        for first, queries, doubtful in places[:_MOST_ROWS]
    ]
    view["unmatched"] = [each.query.id for each in found.mappings if not each.alignment][
        :_MOST_ROWS
    ]
    view |= {
        "totals": [len(places), len(parts)],
        "parts": _part_rows(parts),
        "track": _track(found, parts),
    }
    view |= {
        "command": _command(found.command, files),
        "formats": ("summary", "variants", "vcf", "sam", "pair", "html")
        if found.dna
        else ("summary", "variants", "pair", "fasta", "html"),
    }
    style = Style(labelled=len(parts) > 1, stranded=found.dna)
    return Outcome(
        view, lambda format: "".join(findings.finding_document(found, format, style)), parts
    )


def _search(plan: Plan, first: Input, second: Input, progress: Progress) -> Outcome:
    hits = list(
        neoalign.search(second.records, first.records, evalue=SEARCH_EVALUE, progress=progress)
    )
    parts = [hit.alignment for hit in hits]
    rows = _part_rows(parts)
    for row, hit in zip(rows, hits, strict=False):
        row[2:5] = hit.subject_span[0] + 1, hit.subject_span[1], hit.to_dict()["strand"]
    answer = (
        f"{findings.counted(len(hits), 'hit')}, the best with E = {hits[0].evalue:.2g}."
        if hits
        else "The sequences look unrelated: no match is better than chance."
    )
    view = {
        "answer": answer,
        "summary": [("Chosen", plan.reason)],
        "parts": rows,
        "totals": [0, len(hits)],
        "formats": ("table", "blast", "json"),
    }
    view["command"] = _command(
        ["search", "--evalue", str(SEARCH_EVALUE)], second.words + first.words
    )
    return Outcome(view, functools.partial(neoalign.render, hits), parts)


def _family(plan: Plan, given: Input, progress: Progress) -> Outcome:
    found = neoalign.align_multiple(given.records, adjust_strand=True, progress=progress)
    count, width, tree = len(found.rows), len(found.rows[0]), None
    if count * width > _MOST_CELLS:
        raise neoalign.InputError(
            f"{count:,} rows of {width:,} columns are too many for the page: use 'neoalign msa'"
        )
    facts = [("Chosen", plan.reason), *family_facts(found)]
    turned = [
        each.id
        for each, text in zip(given.records, found.descriptions, strict=True)
        if text != each.description
    ]
    facts += [("Turned to the other strand", ", ".join(turned[:20]))] * bool(turned)
    family = {name: getattr(found, name) for name in ("ids", "rows", "consensus", "conservation")}
    view: dict[str, Any] = {
        "answer": f"{count:,} sequences align in {width:,} columns.",
        "summary": facts,
        "family": family | {"groups": colour_groups(found)},
    }
    view |= {
        "formats": FAMILY_FORMATS,
        "command": _command(["msa"] + ["--adjust-strand"] * bool(turned), given.words),
    }
    if count <= _MOST_LEAVES:
        tree = neoalign.build_tree(
            found, bootstrap=_BOOTSTRAP * (count <= _MOST_RESAMPLED), progress=progress
        )
        view["tree"] = [[*spot, percent(tree.supports[spot.node])] for spot in spots(tree)]
        view["formats"] = (*FAMILY_FORMATS, "newick", "svg")
    return Outcome(
        view,
        lambda format: neoalign.render(
            found if format in FAMILY_FORMATS or not tree else tree, format
        ),
    )


def automatic(form: dict[str, Any], progress: Progress) -> Outcome:
    first, second = inputs_of(form)
    if (
        not second.records
        and len(first.words) == len(first.records)
        and (k := reference_among(first.records)) is not None
    ):
        first, second = Input([first.records.pop(k)], [first.words.pop(k)]), first
    with blaming("seq2"):
        plan = plan_for(first.records, second.records)
    if plan.job == "msa":
        return _family(plan, first, progress)
    if not second.records:
        words = first.words if len(first.words) == 2 else [f"{first.words[0]}:{k}" for k in (1, 2)]
        first, second = Input(first.records[:1], words[:1]), Input(first.records[1:], words[1:])
    if plan.swapped:
        first, second = second, first
    if plan.job == "search":
        return _search(plan, first, second, progress)
    found = compared(
        plan, first.records, second.records, bool(form.get("circular")), None, progress
    )
    return _comparison(found, first.words + second.words)
