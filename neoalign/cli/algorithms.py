"""The thesis's four commands: NW, SW, CLZG and CLZL."""

import itertools
import math
from typing import Annotated, Literal, cast

from neoalign.cli import console, inputs, scheme
from neoalign.cli import options as shared
from neoalign.cli.answers import Answer, Problem, Resources
from neoalign.cli.options import option
from neoalign.cli.pairing import Pairs, pairs_by_read, pairs_of
from neoalign.cli.question import Question, check_question
from neoalign.compiler.kernels import Engine, State
from neoalign.core.alignment import Strands
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.nucleotides import is_dna
from neoalign.support.errors import OptionError
from neoalign.support.limits import MAX_CELLS
from neoalign.support.options import choice
from neoalign.writers.documents.alignments import FORMATS, READ_FORMATS

_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")
_PIPELINE_FORMATS = (*READ_FORMATS, "tsv", "json", "variants")
"""In these, no reads at all is an answer too."""
_PAIRS_TO_JUDGE = 16
"""Enough to tell DNA from protein, without waiting for the rest of a stream."""


def _judged(pairs: Pairs) -> tuple[Pairs, bool]:
    """The same pairs, and whether they are DNA."""
    rest = iter(pairs.each)
    start = list(itertools.islice(rest, _PAIRS_TO_JUDGE))
    dna = is_dna(record.sequence for pair in start for record in pair)
    return pairs._replace(each=itertools.chain(start, rest)), dna


def _implied_free_ends(mode: ModeName, circular: bool, choices: scheme.Choices) -> FreeEnds:
    """If none are asked for. A query may start and end anywhere on a circle."""
    if mode != "global":
        return False
    return "seq1" if circular else choices.frees_ends


def _write_with_strand_hint(answer: Answer, pairs: Pairs, output: str | None) -> None:
    """For someone at a terminal, who may not know that a pair is on opposite strands."""
    kept = list(pairs.each)
    console.write(answer.text(pairs._replace(each=kept)), output)
    from neoalign.comparison.strands import prefers_reverse  # slow to import, so after the answer

    for first, second in kept:
        if prefers_reverse(first.sequence, second.sequence):
            console.note("the other strand matches far better: add --strand both, or use align")


def by_algorithm(
    name: str,
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    words: shared.Scheme = None,
    gap_open: shared.GapOpen = None,
    gap: shared.Gap = None,
    preset: shared.Preset = None,
    case_sensitive: shared.CaseSensitive = False,
    wildcards: shared.Wildcards = False,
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
    circular: shared.Circular = False,
    trim: shared.Trim = False,
    paired: shared.Paired = False,
    join_records: shared.JoinRecords = False,
    format: Annotated[str | None, shared.format_option(", ".join(FORMATS))] = None,
    output: shared.Output = None,
    min_score: Annotated[
        str | None,
        option(
            "--min-score", metavar="N", panel="Output", help="Leave out, or unmap, lower pairs."
        ),
    ] = None,
    shift_gaps: Annotated[
        str | None,
        option(
            "--shift-gaps", metavar="SIDE", panel="Output", help="left or right, along repeats."
        ),
    ] = None,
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
    if free_ends and free:
        raise OptionError("--free-ends frees all four ends: give it or --free, not both")
    inputs.check_one_standard_input(seq1, seq2)
    question = Question(
        format=console.format_of(format, output, FORMATS, console.pair_format(output)),
        score_only=score_only,
        all_optimal=all_optimal,
        max_alignments=max_alignments,
        count_only=count,
        top=top,
        show_table=show_table,
        circular=circular,
        table_width=console.line_width(output),
        shift_gaps=None if shift_gaps is None else choice("--shift-gaps", shift_gaps, _SIDES),
        min_score=-math.inf if min_score is None else scheme.number("--min-score", min_score),
    )
    check_question(question, name)
    choices = scheme.Choices(words, gap_open, gap, preset, case_sensitive, wildcards)
    scoring = choices.scoring(dna=True)  # a mistake in the scheme shows before any file is read
    algorithm = scheme.ALGORITHMS[name]
    resources = Resources(
        method=algorithm.method,
        engine=cast(Engine, engine),
        threads=threads,
        max_memory=max_memory,
        prune=not no_prune,
        max_cells=max_cells,
    )
    with console.working(verbose) as progress:
        may_be_empty = question.format in _PIPELINE_FORMATS
        queries = inputs.records(seq2, "seq2", join_records, paired, may_be_empty)
        references = inputs.records(seq1, "seq1", join_records, paired)
        if trim:
            queries = inputs.trimmed(queries)
        pair_up = pairs_by_read if question.format in READ_FORMATS else pairs_of
        pairs = pair_up(references, queries, paired)
        if preset == "emboss" and not words:
            pairs, dna = _judged(pairs)
            scoring = choices.scoring(dna)
        problem = Problem(
            scoring=scoring,
            mode=algorithm.mode,
            free_ends=free or free_ends or _implied_free_ends(algorithm.mode, circular, choices),
            strand=cast(Strands, strand),
            progress=progress,
        )
        State.one_pair = not pairs.several
        style = console.style(output, labelled=pairs.several, stranded=strand != "forward")
        answer = Answer(question, problem, resources, style)
        if strand == "forward" and not pairs.several and console.on_terminal(output):
            _write_with_strand_hint(answer, pairs, output)
        else:
            console.write(answer.text(pairs), output)
