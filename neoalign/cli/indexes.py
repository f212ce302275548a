"""The commands on suffix arrays: `suffixes`, `repeat`, `common`, `bwt` and `mums`."""

from collections.abc import Iterator
from typing import Annotated, cast

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.cli.pairing import pairs_of
from neoalign.core.alignment import STRANDS, Strands
from neoalign.support.errors import InputError, plain
from neoalign.support.options import choice
from neoalign.writers.shared.names import pair_label, word

IgnoreCase = Annotated[
    bool, option("--ignore-case", panel="Input", help="Read letters as upper case.")
]
_ROWS_AT_ONCE = 10_000
"""A genome's table is written in pieces, and is never all in memory as text."""
_SHOWN_LETTERS = 40
"""Of each suffix."""


def _texts(
    argument: str, name: str, literal: bool, ignore_case: bool, paired: bool = False
) -> list[neoalign.Record]:
    records = []
    for each in inputs.texts(argument, name, literal, paired).records:
        letters = each.sequence.upper() if ignore_case else each.sequence
        records.append(neoalign.Record(each.id, "", letters))
    return records


def _labelled(records: list[neoalign.Record], record: neoalign.Record) -> str:
    return f">{word(record.id)}\n" if len(records) > 1 else ""


def _described(found: neoalign.Repeat) -> str:
    positions = ", ".join(str(position + 1) for position in found.positions) or "none"
    return f"Length: {len(found.text)}\nPositions: {positions}\nText: {plain(found.text)}\n"


def _suffix_table(record: neoalign.Record, label: str) -> Iterator[str]:
    letters = record.sequence
    starts = neoalign.suffix_array(record)
    lcps = neoalign.lcp_array(record, starts)
    yield label + "SA\tLCP\tSuffix\n"
    for first_row in range(0, len(starts), _ROWS_AT_ONCE):
        rows = slice(first_row, first_row + _ROWS_AT_ONCE)
        yield "".join(
            f"{start}\t{lcp}\t{plain(letters[start : start + _SHOWN_LETTERS])}\n"
            for start, lcp in zip(starts[rows].tolist(), lcps[rows].tolist(), strict=True)
        )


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
            yield from _suffix_table(record, _labelled(records, record))

    console.check_ending(output, "text")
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
    answers = (
        _labelled(records, record) + _described(neoalign.longest_repeat(record))
        for record in records
    )
    console.check_ending(output, "text")
    console.write(answers, output)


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
    firsts = _texts(seq1, "seq1", text, ignore_case, paired)
    seconds = _texts(seq2, "seq2", text, ignore_case, paired)
    pairs = pairs_of(firsts, seconds, paired)

    def answers() -> Iterator[str]:
        for first, second in pairs.each:
            found = neoalign.longest_common_substring(first, second)
            yield pair_label(first.id, second.id, pairs.several) + _described(found)

    console.check_ending(output, "text")
    console.write(answers(), output)


def _are_labelled_transforms(text: str) -> bool:
    """Whether it is what `bwt` writes for several records. One transform has only one `$`."""
    return text.startswith(">") and text.count("$") > 1


def _labelled_transforms(text: str) -> list[neoalign.Record]:
    lines = text.split("\n")
    labels = lines[0::2]
    transforms = [*lines[1::2], ""]
    return [
        neoalign.Record(label[1:], "", transform)
        for label, transform in zip(labels, transforms, strict=False)
    ]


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
    if inverse and _are_labelled_transforms(records[0].sequence):
        records = _labelled_transforms(records[0].sequence)
    transform = neoalign.inverse_bwt if inverse else neoalign.bwt
    shown = plain if console.on_terminal(output) else str
    lines = (f"{_labelled(records, record)}{shown(transform(record))}\n" for record in records)
    console.check_ending(output, "text")
    console.write(lines, output)


def _genome(argument: str, default_id: str) -> list[neoalign.Record]:
    entries = inputs.records(argument, default_id)
    return [neoalign.Record(each.id or default_id, "", each.sequence) for each in entries]


def _lengths_by_id(records: list[neoalign.Record], argument: str) -> dict[str, int]:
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
    format = console.format_of(format, output, ["paf"], "mummer")
    choice("format", format, ("mummer", "paf"))
    strands = cast(Strands, choice("strand", strand, tuple(STRANDS)))
    with console.working(verbose):
        references = _genome(reference, "reference")
        queries = _genome(query, "query")
        reference_lengths = _lengths_by_id(references, reference)
        query_lengths = _lengths_by_id(queries, query)
        matches = neoalign.mums(
            references, queries, min_length, strand=strands, chain=chain, threads=threads
        )
        if format == "paf":
            from neoalign.writers import paf

            lines = paf.match_lines(matches, reference_lengths, query_lengths)
        else:
            from neoalign.writers import mummer

            lines = mummer.match_lines(
                matches, list(reference_lengths), list(query_lengths), STRANDS[strands]
            )
        console.write(lines, output)
