"""`neoalign align`: tells what the inputs are, says so, and does that job."""

import itertools
from collections.abc import Iterator
from typing import Annotated

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.barcodes import inputs_by_file
from neoalign.cli.comparison import Choices, tell, write_assembly, write_comparison
from neoalign.cli.opening import opened
from neoalign.cli.options import option
from neoalign.comparison import planning
from neoalign.comparison.placement.reader import Options
from neoalign.comparison.planning import Input, Job, records_in, words_of
from neoalign.core.nucleotides import is_dna
from neoalign.support.errors import OptionError
from neoalign.support.threads import thread_count
from neoalign.writers.shared.method_words import command_line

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
_ByFile = Annotated[
    bool,
    option("--by-file", panel="Input", help="Each file, or folder of FASTQ files, is one sample."),
]
_BestMatch = Annotated[
    bool,
    option("--best-match", panel="Input", help="Judge each sample against the map that fits best."),
]
_Assemble = Annotated[
    bool,
    option("--assemble", panel="Input", help="With no map: join reads that overlap into contigs."),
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
    by_file: _ByFile = False,
    best_match: _BestMatch = False,
    assemble: _Assemble = False,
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

    neoalign align plasmid.gb fastq_pass --by-file

    neoalign align walk.zip --assemble --format consensus

    neoalign align globins.fa
    """
    arguments = [a, *(b or ())]
    inputs.check_one_standard_input(*arguments)
    thread_count(threads)
    if by_file and sample is not None:
        raise OptionError("--by-file and --sample both say what a sample is: choose one")
    names = (f"seq{number}" for number in itertools.count(1))
    options = Options(circular, whole, sample, threads, best_match=best_match)
    choices = Choices(options, format, output, verbose, by_file)
    if assemble:
        write_assembly(_reads_to_assemble(arguments, names, by_file), choices)
        return
    if by_file:
        job = _job_by_file(arguments, names, best_match)
    else:
        job = planning.job_for(list(map(opened, arguments, names)))
        job = planning.with_best_match(job, best_match)
    flags = {
        "--whole": whole,
        "--sample": sample is not None,
        "--by-file": by_file,
        "--best-match": best_match,
    }
    if job.kind == "search" and not job.translate and (best_match or by_file):  # proteins
        job = job._replace(kind="compare", reason="")
    if job.kind == "compare":
        write_comparison(job, choices)
    elif flag := next(filter(flags.get, flags), None):
        raise OptionError(
            f"{flag} is for queries against a reference, but these are {job.reason}: "
            "give the reference as a file of its own, or leave the option out"
        )
    elif job.kind == "msa":
        _align_family(job, choices)
    else:
        _search(job, choices)


def _reads_to_assemble(arguments: list[str], names: Iterator[str], by_file: bool) -> list[Input]:
    if by_file:
        return list(itertools.chain.from_iterable(map(inputs_by_file, arguments, names)))
    return list(map(opened, arguments, names))


def _job_by_file(arguments: list[str], names: Iterator[str], best_match: bool) -> Job:
    """A barcode without reads has no say in the job, but is a sample like any other."""
    first, *others = (inputs_by_file(*each) for each in zip(arguments, names, strict=False))
    given = list(itertools.chain(first, *others))
    if len(given) < 2 or not given[0].head:
        raise OptionError("--by-file needs a reference and reads: give the map, and then the files")
    with_reads = [each for each in given if each.head]
    job = Job("compare", "", with_reads, [])
    if len(with_reads) > 1:
        job = planning.with_best_match(planning.job_for(with_reads), best_match)
    queries = [each for each in given if not any(each is other for other in job.references)]
    return job._replace(queries=queries)


def _align_family(job: Job, choices: Choices) -> None:
    from neoalign.cli.family import write_family

    family = list(records_in(job.queries))
    command = ["msa", "--adjust-strand"] if is_dna(each.sequence for each in family) else ["msa"]
    tell(job.reason, command_line(command, words_of(job.queries)))
    if family[0].trace:
        console.note("for verdicts, name the map too, even if it lies among the traces")
        console.note("if they are pieces of one sequence, --assemble joins them")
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
