"""`neoalign align`: tells what the inputs are, says so, and does that job."""

from typing import Annotated

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.comparison import Choices, tell, write_comparison
from neoalign.cli.opening import opened
from neoalign.cli.options import option
from neoalign.comparison import planning
from neoalign.comparison.comparer import Options
from neoalign.comparison.planning import Job, records_in, words_of
from neoalign.core.nucleotides import is_dna
from neoalign.support.errors import OptionError
from neoalign.support.threads import thread_count
from neoalign.writers.shared.sample_words import command_line

_Whole = Annotated[
    bool,
    option("--whole", panel="Input", help="Each query is a whole plasmid: what it lacks is lost."),
]
_Sample = Annotated[
    str | None,
    option(
        "--sample",
        metavar="REGEX",
        panel="Input",
        help="Judge together the reads whose ids give the same match, as for '^[^_]+'.",
    ),
]
_FORMATS = "summary, samples, csv, consensus, variants, vcf, html, sam, pair and others."


def align(
    a: Annotated[str, shared.sequence("A")],
    b: Annotated[
        list[str] | None,
        option(metavar="B...", help="What to compare with A: reads, a folder or ZIP, a primer."),
    ] = None,
    circular: shared.Circular = False,
    whole: _Whole = False,
    sample: _Sample = None,
    format: Annotated[str | None, shared.format_option(_FORMATS)] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
) -> None:
    """Start here: compare sequences, with every choice made for you.

    It finds the map among the inputs, tells DNA from protein, and finds the strand. Each sample
    gets a verdict, with what was not read and how it differs. One file with several records is
    aligned as a family. Examples:

    neoalign align plasmid.gb read.ab1

    neoalign align plasmid.gb plate.zip --sample '^[^_]+' -o plate.csv

    neoalign align globins.fa
    """
    arguments = [a, *(b or ())]
    inputs.check_one_standard_input(*arguments)
    thread_count(threads)
    job = planning.job_for([opened(each, f"seq{k}") for k, each in enumerate(arguments, 1)])
    choices = Choices(Options(circular, whole, sample, threads), format, output, verbose)
    if job.kind == "compare":
        write_comparison(job, choices)
    elif whole or sample is not None:
        flag = "--whole" if whole else "--sample"
        raise OptionError(
            f"{flag} is for queries against a reference, but these are {job.reason}: "
            "give the reference as a file of its own, or leave the option out"
        )
    elif job.kind == "msa":
        _align_family(job, choices)
    else:
        _search(job, choices)


def _align_family(job: Job, choices: Choices) -> None:
    from neoalign.cli.family import write_family

    family = list(records_in(job.queries))
    command = ["msa", "--adjust-strand"] if is_dna(each.sequence for each in family) else ["msa"]
    tell(job.reason, command_line(command, words_of(job.queries)))
    if family[0].trace:
        console.note("for verdicts, name the map too, even if it lies among the traces")
    write_family(
        family,
        choices.format,
        choices.output,
        choices.verbose,
        threads=choices.options.threads,
        adjust_strand=True,
    )


def _search(job: Job, choices: Choices) -> None:
    from neoalign.writers.documents.hits import HIT_FORMATS, hit_document

    output = choices.output
    default = "table" if console.on_terminal(output) else "blast"
    if job.translate and choices.is_for_people:
        default = "summary"
    format = console.format_by_ending(choices.format, output, HIT_FORMATS, default)
    command = [*planning.search_command(job), "--format", format]
    files = words_of(job.queries + job.references)
    tell(job.reason, command_line(command, files) if len(job.queries) == 1 else "")
    with console.working(choices.verbose) as progress:
        hits = neoalign.search(
            list(records_in(job.queries)),
            records_in(job.references),
            **planning.search_options(job),
            threads=choices.options.threads,
            progress=progress,
        )
        if not console.write(hit_document(hits.by_query, format, console.style(output)), output):
            console.note("no hits: the sequences look unrelated")
