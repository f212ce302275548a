"""The thesis's four commands: NW, SW, CLZG and CLZL."""

import itertools
from typing import Annotated

import typer

from neoalign.cli import console, inputs, scheme
from neoalign.cli import options as shared
from neoalign.cli.answers import Question, answer, check_question
from neoalign.cli.options import option
from neoalign.core.alphabet import looks_like_dna
from neoalign.core.errors import OptionError
from neoalign.core.limits import MAX_CELLS
from neoalign.formats.alignments import FORMATS


def align(
    context: typer.Context,
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    words: shared.Scheme = None,
    gap_open: shared.GapOpen = None,
    gap: shared.Gap = None,
    preset: shared.Preset = None,
    case_sensitive: shared.CaseSensitive = False,
    free_ends: Annotated[
        bool, option("--free-ends", panel="Scoring", help="Charge nothing for gaps at the ends.")
    ] = False,
    free: Annotated[
        str | None,
        option(
            "--free",
            metavar="ENDS",
            panel="Scoring",
            help="Free only these, with commas: start1, end1, start2, end2, seq1, seq2.",
        ),
    ] = None,
    strand: shared.Strand = "forward",
    paired: shared.Paired = False,
    join_records: shared.JoinRecords = False,
    format: Annotated[str | None, shared.format_option(", ".join(FORMATS))] = None,
    output: shared.Output = None,
    score_only: Annotated[
        bool, option("--score-only", panel="Output", help="Print the score alone.")
    ] = False,
    all_optimal: Annotated[
        bool,
        option("--all-optimal", panel="Output", help="List every alignment of the best score."),
    ] = False,
    max_alignments: Annotated[
        int,
        option("--max-alignments", metavar="N", panel="Output", help="The cap on --all-optimal."),
    ] = 100,
    count: Annotated[
        bool, option("--count", panel="Output", help="Count the alignments of the best score.")
    ] = False,
    top: Annotated[
        int | None,
        option("--top", metavar="K", panel="Output", help="SW: the K best that share no pair."),
    ] = None,
    show_table: Annotated[
        bool, option("--show-table", panel="Output", help="Print the DP table, its path marked.")
    ] = False,
    verbose: shared.Verbose = False,
    engine: Annotated[
        str, option("--engine", metavar="E", panel="Resources", help="auto, numpy or simd.")
    ] = "auto",
    threads: shared.Threads = None,
    max_memory: Annotated[
        str | None,
        option("--max-memory", metavar="SIZE", panel="Resources", help="For tables, such as 500M."),
    ] = None,
    max_cells: shared.MaxCells = MAX_CELLS,
    no_prune: Annotated[
        bool,
        option("--no-prune", panel="Resources", help="Fill every cell; the result is the same."),
    ] = False,
) -> None:
    """Align two sequences.

    SEQ1 is the reference and SEQ2 the query. Penalties are negative, and a gap of k letters scores
    GAP_OPEN + k * GAP. The default scheme is S 1 -1 -1. Examples:

    neoalign COMMAND a.fa b.fa M blosum62.txt

    neoalign COMMAND asis:ACTGA asis:ACGA S 2 -3 -2 --format json
    """
    name = str(context.info_name)
    if free_ends and free:
        raise OptionError("--free-ends frees all four ends: give it or --free, not both")
    inputs.check_one_standard_input(seq1, seq2)
    chosen = format or ("pair" if console.on_terminal(output) else "classic")
    question = Question(chosen, score_only, all_optimal, max_alignments, count, top, show_table)
    check_question(question, name)
    scoring = scheme.scoring_of(words, gap_open, gap, case_sensitive, scheme.preset(preset, False))
    with console.working(verbose) as progress:
        firsts = inputs.records(seq1, "seq1", join_records, paired)
        if chosen == "sam":
            references = list(firsts)
            firsts = iter(references)
            question = question._replace(
                references=[(r.id or "seq1", r.sequence) for r in references]
            )
        pairs, several = inputs.pairs(
            firsts, inputs.records(seq2, "seq2", join_records, paired), paired
        )
        if preset == "emboss" and not words:
            first = next(pairs := iter(pairs))
            pairs = itertools.chain([first], pairs)
            defaults = scheme.preset(preset, all(looks_like_dna(r.sequence) for r in first))
            scoring = scheme.scoring_of(None, gap_open, gap, case_sensitive, defaults)
        options = scheme.algorithm(name, preset)
        options |= {
            "scoring": scoring,
            "free_ends": free or free_ends or options["free_ends"],
            "engine": engine,
            "threads": threads,
            "max_memory": max_memory,
            "prune": not no_prune,
            "max_cells": max_cells,
            "strand": strand,
            "progress": progress,
        }
        style = console.style(output, labelled=several, stranded=strand != "forward")
        console.write(answer(question, pairs, options, style), output)
