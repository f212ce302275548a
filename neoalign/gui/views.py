"""What the page shows of a result, as plain values."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import neoalign
from neoalign.core.alignment import context_of
from neoalign.gui.form import Order
from neoalign.gui.samples import Samples
from neoalign.writers.documents.chains import CHAIN_FORMATS

TEACHING_LETTERS = 40
"""The page shows the DP table of sequences up to this long."""
FILE_TYPES = {
    "classic": "txt",
    "pair": "txt",
    "emboss": "txt",
    "fasta": "fa",
    "clustal": "aln",
    "sam": "sam",
    "paf": "paf",
    "tsv": "tsv",
    "json": "json",
    "variants": "tsv",
    "html": "html",
}
OTHER_FILE_TYPES = {
    "summary": "txt",
    "samples": "tsv",
    "consensus": "fa",
    "table": "txt",
    "blast": "tsv",
    "phylip": "phy",
    "stockholm": "sto",
    "newick": "nwk",
}
"""Of the automatic mode, where they are not the format's name."""
_UNWRAPPED = 10_000
"""A width at which few lines are made."""

Result = neoalign.Alignment | neoalign.Chain


class Outcome(NamedTuple):
    view: dict[str, Any]
    download: Callable[[str], str]
    """Takes one of the view's formats."""
    parts: Sequence[neoalign.Alignment] = ()
    """What the page may ask to see, one at a time."""
    pair: tuple[Order, Result] | None = None
    samples: Samples | None = None


def path_view(result: Result) -> dict[str, Any]:
    """What the viewer and its two charts need."""
    view = {name: getattr(result, name) for name in ("id1", "id2", "gapped1", "tags", "gapped2")}
    if isinstance(result, neoalign.Chain):
        return view | {"chain": True, "start1": 0, "start2": 0, "strand": "+"}
    context = context_of(result)
    view["chain"] = False
    view["lengths"] = [len(context.text1), len(context.text2)]
    for name in ("start1", "start2", "end2", "strand", "cigar"):
        view[name] = getattr(result, name)
    return view


def formats_of(result: Result) -> tuple[str, ...]:
    return CHAIN_FORMATS if isinstance(result, neoalign.Chain) else tuple(FILE_TYPES)


def _summary(result: Result) -> list[list[str]]:
    """The labels and values that stand above the `pair` format's blocks."""
    summary, _, _ = neoalign.render(result, "pair", width=_UNWRAPPED).partition("\n\n")
    return [[part.strip() for part in line.split(":", 1)] for line in summary.splitlines()]


def view_of(order: Order, result: Result) -> dict[str, Any]:
    view = path_view(result)
    view["command"] = order.command
    view["formats"] = formats_of(result)
    view["summary"] = _summary(result)
    if isinstance(result, neoalign.Chain):
        return view | {"score": f"{result.score:.2f}", "lengths": list(map(len, order.records))}
    view["score"] = str(result.score)
    if texts := taught_texts(order, result):
        view["texts"] = texts
        view["table"] = neoalign.dp_table(*texts, **table_options(order)).tolist()
        if order.options["method"] == "clz":
            factors = (list(neoalign.factorize(text))[1:] for text in texts)
            view["factors"] = [[factor.phrase for factor in side] for side in factors]
    return view


def taught_texts(order: Order, result: Result) -> tuple[str, str] | None:
    """The sequences as the table has them, if they are short enough to teach with."""
    if isinstance(result, neoalign.Chain) or max(map(len, order.records)) > TEACHING_LETTERS:
        return None
    first, second = (record.sequence for record in order.records)
    if result.strand == "-":
        second = neoalign.align("", second, strand="reverse").gapped2
    if order.options["scoring"].case_sensitive:
        return first, second
    return first.upper(), second.upper()


def table_options(order: Order) -> dict[str, Any]:
    return {name: order.options[name] for name in ("scoring", "mode", "free_ends")}
