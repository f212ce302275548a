"""The commands on suffix arrays: `suffixes`, `repeat`, `common`, `bwt` and `mums`."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.core.alignment import STRANDS
from neoalign.formats import matches
from neoalign.formats.summary import pair_label, word
from neoalign.support.errors import InputError, plain
from neoalign.support.options import choice

IgnoreCase = Annotated[
    bool, option("--ignore-case", panel="Input", help="Read letters as upper case.")
]
_ROWS_AT_ONCE, _SHOWN = 10_000, 40


def _texts(
    argument: str, name: str, literal: bool, ignore_case: bool, paired: bool = False
) -> list[neoalign.Record]:
    found = inputs.texts(argument, name, literal, paired)[0]
    return [
        neoalign.Record(r.id, "", r.sequence.upper() if ignore_case else r.sequence) for r in found
    ]


def _labelled(records: list[neoalign.Record], record: neoalign.Record) -> str:
    return f">{word(record.id)}\n" if len(records) > 1 else ""


def _described(found: neoalign.Repeat) -> str:
    positions = ", ".join(str(position + 1) for position in found.positions) or "none"
    return f"Length: {len(found.text)}\nPositions: {positions}\nText: {plain(found.text)}\n"


def suffixes(
    seq: shared.Seq,
    text: shared.Text = False,
    ignore_case: IgnoreCase = False,
    output: shared.Output = None,
) -> None:
    """Print a text's suffix array (from 0) and LCP array, and how each suffix starts.

    Example: neoalign suffixes asis:banana
    """
    records = _texts(seq, "seq", text, ignore_case)

    def lines() -> Iterator[str]:
        for record in records:
            letters, starts = record.sequence, neoalign.suffix_array(record)
            shared_lengths = neoalign.lcp_array(record, starts)
            yield _labelled(records, record) + "SA\tLCP\tSuffix\n"
            for k in range(0, len(starts), _ROWS_AT_ONCE):
                some = slice(k, k + _ROWS_AT_ONCE)
                rows = zip(starts[some].tolist(), shared_lengths[some].tolist(), strict=True)
                yield "".join(f"{p}\t{n}\t{plain(letters[p : p + _SHOWN])}\n" for p, n in rows)

    console.write(lines(), output)


def repeat(
    seq: shared.Seq,
    text: shared.Text = False,
    ignore_case: IgnoreCase = False,
    output: shared.Output = None,
) -> None:
    """Find the longest repeat in a text, and its positions (from 1).

    Example: neoalign repeat asis:ATCGATCGA
    """
    records = _texts(seq, "seq", text, ignore_case)
    console.write(
        (_labelled(records, r) + _described(neoalign.longest_repeat(r)) for r in records), output
    )


def common(
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    text: shared.Text = False,
    ignore_case: IgnoreCase = False,
    paired: shared.Paired = False,
    output: shared.Output = None,
) -> None:
    """Find the longest substring of two texts, and its position (from 1) in each.

    Example: neoalign common a.fa b.fa
    """
    inputs.check_one_standard_input(seq1, seq2)
    sides = (
        _texts(seq1, "seq1", text, ignore_case, paired),
        _texts(seq2, "seq2", text, ignore_case, paired),
    )
    pairs, several, *_ = inputs.pairs(*sides, paired)
    console.write(
        (
            pair_label(a.id, b.id, several) + _described(neoalign.longest_common_substring(a, b))
            for a, b in pairs
        ),
        output,
    )


def bwt(
    seq: shared.Seq,
    inverse: Annotated[
        bool, option("--inverse", help="Turn a transform back into its text.")
    ] = False,
    text: shared.Text = False,
    ignore_case: IgnoreCase = False,
    output: shared.Output = None,
) -> None:
    """The Burrows-Wheeler transform of a text, with $ as its end marker.

    Example: neoalign bwt asis:banana | neoalign bwt --inverse -
    """
    records = _texts(seq, "seq", text or inverse, ignore_case)
    if inverse and records[0].sequence.startswith(">") and records[0].sequence.count("$") > 1:
        lines = records[0].sequence.split("\n")
        records = [
            neoalign.Record(id[1:], "", each)
            for id, each in zip(lines[::2], [*lines[1::2], ""], strict=False)
        ]
    transform = neoalign.inverse_bwt if inverse else neoalign.bwt
    shown = plain if console.on_terminal(output) else str
    console.write((f"{_labelled(records, r)}{shown(transform(r))}\n" for r in records), output)


def _lengths(records: Iterable[Any], argument: str) -> dict[str, int]:
    lengths: dict[str, int] = {}
    for record in records:
        if record.id in lengths:
            raise InputError(f"{argument} has two records named '{word(record.id)}': rename one")
        lengths[record.id] = len(record)
    return lengths


def mums(
    reference: Annotated[str, shared.sequence("REFERENCE")],
    query: Annotated[str, shared.sequence("QUERY")],
    min_length: Annotated[
        int, option("--min-length", "-l", metavar="N", help="The shortest match.")
    ] = 20,
    strand: shared.Strand = "both",
    chain: Annotated[
        bool, option("--chain", help="Keep each query record's heaviest collinear set.")
    ] = False,
    format: Annotated[str | None, shared.format_option("mummer (the default) or paf.")] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
) -> None:
    """Find the maximal unique matches of two genomes.

    The columns are MUMmer's: reference position, query position and length. Example:

    neoalign mums a.fa b.fa --min-length 30 --format paf
    """
    inputs.check_one_standard_input(reference, query)
    format = choice(
        "format", console.format_of(format, output, ["paf"], "mummer"), ("mummer", "paf")
    )
    options: Any = {
        "strand": choice("strand", strand, tuple(STRANDS)),
        "chain": chain,
        "threads": threads,
    }
    with console.working(verbose):
        first, second = (
            [neoalign.Record(r.id or name, "", r.sequence) for r in inputs.records(argument, name)]
            for argument, name in ((reference, "reference"), (query, "query"))
        )
        lengths = _lengths(first, reference), _lengths(second, query)
        found = neoalign.mums(first, second, min_length, **options)
        lines = (
            matches.paf(found, *lengths)
            if format == "paf"
            else matches.mummer(found, *lengths, STRANDS[strand])
        )
        console.write(lines, output)
