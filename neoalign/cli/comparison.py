"""`neoalign align`, for queries against a reference."""

import itertools
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from neoalign.cli import console
from neoalign.cli.barcodes import entries_of
from neoalign.cli.opening import entries_in
from neoalign.comparison import planning
from neoalign.comparison.comparer import (
    Groups,
    Stream,
    assembled,
    assembled_by_name,
    streamed,
    streamed_by_name,
)
from neoalign.comparison.placement.reader import Options
from neoalign.comparison.planning import Input, Job, records_in, words_of
from neoalign.comparison.results import Comparison, Sample, Verdict
from neoalign.compiler.kernels import State
from neoalign.support.errors import plain
from neoalign.writers.documents import comparisons
from neoalign.writers.documents.alignments import PAIR_FORMATS, READ_FORMATS
from neoalign.writers.shared import method_words, sample_words
from neoalign.writers.shared.evidence_words import alone_text
from neoalign.writers.shared.wording import first_few

_MOST_LISTED = 30
"""Reads or differences on a terminal: about a screenful."""
_MOST_NAMED = 5
_WIDTH = 80
_WITH_VERDICTS = ("summary", "html", "samples", "csv")
_UNSOUND: tuple[Verdict, ...] = ("failed", "unrelated", "mixed")
"""In any other format, such a sample could pass for one with no differences."""


class Choices(NamedTuple):
    options: Options
    format: str | None
    output: str | None
    verbose: bool
    by_file: bool = False

    @property
    def is_for_people(self) -> bool:
        return console.on_terminal(self.output) or str(self.output).endswith(".txt")


def tell(reason: str, command: str) -> None:
    """Say what has been chosen, and which command gives the same alignments, if one does."""
    console.note(plain(f"{reason}; for the same alignments: {command}" if command else reason))


def _tell_of(job: Job, method: str, command: str) -> None:
    tell("; ".join(filter(None, [job.reason, method])), command)


class _Watch:
    """Keeps enough of the samples that pass to say how they were aligned, and which are unsound."""

    def __init__(self) -> None:
        self._examples: dict[object, Sample] = {}
        self._counts = Counter[str]()
        self._names: dict[str, list[str]] = {}

    def _count(self, remark: str, name: str) -> None:
        self._counts[remark] += 1
        if self._counts[remark] <= _MOST_NAMED:
            self._names.setdefault(remark, []).append(plain(name))

    def passing(self, samples: Iterable[Sample]) -> Iterator[Sample]:
        for sample in samples:
            for treatment in method_words.treatments_of(sample):
                self._examples.setdefault(treatment, sample)
            if sample.verdict in _UNSOUND:
                self._count(sample.verdict, sample.name)
            elif sample_words.is_chance(sample):
                self._count("no better than chance", sample.name)
            if any(each.kind == "unrelated read" for each in sample.differences):
                self._count("with an unrelated read", sample.name)
            yield sample

    @property
    def examples(self) -> tuple[Sample, ...]:
        return tuple(self._examples.values())

    def has(self, verdict: Verdict) -> bool:
        return verdict in self._counts

    def warn(self) -> None:
        for remark, names in self._names.items():
            others = self._counts[remark] - len(names)
            listed = first_few(names, None) + (f" and {others:,} more" if others else "")
            console.note(f"warning: {remark}: {listed}: --format samples gives every verdict")


def _is_plain(choices: Choices) -> bool:
    """Whether nothing has been said of what the samples are."""
    options = choices.options
    return not (options.whole or options.best_match or choices.by_file) and options.sample is None


def _format(job: Job, choices: Choices) -> str:
    """SAM for one file of reads that goes to another program, and otherwise words."""
    is_piped_on = _is_plain(choices) and not choices.is_for_people
    default = "sam" if is_piped_on and planning.is_a_mapping_run(job) else "summary"
    formats = comparisons.COMPARISON_FORMATS
    return console.format_by_ending(choices.format, choices.output, formats, default)


def _most(output: str | None) -> int | None:
    return _MOST_LISTED if console.on_terminal(output) else None


def _have_qualities(job: Job) -> bool:
    return any(record.quality for record in planning.heads_of(job.queries))


def _tell_of_mapping(job: Job, options: Options, format: str) -> None:
    command = ["map"]
    if options.circular:
        command.append("--circular")
    if _have_qualities(job):
        command.append("--trim")
    files = words_of(job.references + job.queries)
    line = method_words.command_line([*command, "--format", format], files)
    _tell_of(job, "reads of DNA, so mapping", line)


def _map(job: Job, choices: Choices, format: str) -> None:
    from neoalign.cli.map import write_mappings

    _tell_of_mapping(job, choices.options, format)
    write_mappings(
        records_in(job.references),
        entries_in(job.queries),
        circular=choices.options.circular,
        trim=_have_qualities(job),
        format=format,
        output=choices.output,
        verbose=choices.verbose,
        threads=choices.options.threads,
    )


def _tell_how(job: Job, examples: Comparison, choices: Choices, format: str) -> None:
    is_of_alignments = format in (*PAIR_FORMATS, *READ_FORMATS) and format != "html"
    files = words_of(job.references + job.queries)
    command = method_words.same_alignments(examples, files, format if is_of_alignments else "pair")
    is_masked = any(map(planning.is_read, planning.heads_of(job.references[:1])))
    has_no_command = is_masked or choices.by_file or choices.options.best_match
    _tell_of(job, method_words.method_text(examples), "" if has_no_command else command)


def _write(job: Job, stream: Stream, choices: Choices, format: str, is_unasked: bool) -> None:
    """It `is_unasked` if files have been taken for samples without --by-file."""
    output = choices.output
    basis = stream.basis
    watch = _Watch()
    samples = watch.passing(stream.samples)
    is_one = len(list(itertools.islice(planning.heads_of(job.queries), 2))) == 1
    style = console.style(output, labelled=basis.is_consensus or not is_one, stranded=basis.dna)
    if format in comparisons.WHOLE_FORMATS:
        comparison = Comparison(tuple(samples), basis)
        _tell_how(job, comparison, choices, format)
        document = comparisons.comparison_document(comparison, format, style, _most(output))
        remarks = [alone_text(each) for each in comparison.samples if is_unasked]
        if format == "summary":
            document = itertools.chain(
                document, (f"\n{textwrap.fill(each, _WIDTH)}\n" for each in remarks[:1])
            )
        elif remarks:
            console.note(remarks[0])
        console.write(document, output)
    else:
        console.write(comparisons.streamed_document(basis, samples, format, style), output)
        _tell_how(job, Comparison(watch.examples, basis), choices, format)
        if format not in _WITH_VERDICTS:
            watch.warn()
    if watch.has("unrelated") and planning.are_reads_without_a_map(job):
        console.note("if these reads are pieces of one sequence, --assemble joins them")


def _by_file(job: Job) -> Groups:
    return zip(planning.sample_names(job.queries), map(entries_of, job.queries), strict=True)


def write_assembly(given: list[Input], choices: Choices) -> None:
    job = Job("compare", "", [], given)
    formats = comparisons.COMPARISON_FORMATS
    format = console.format_by_ending(choices.format, choices.output, formats, "summary")
    with console.working(choices.verbose) as progress:
        options = choices.options._replace(progress=progress)
        if choices.by_file:
            stream = assembled_by_name(_by_file(job), options)
        else:
            stream = assembled(records_in(given), options)
        _write(job, stream, choices, format, is_unasked=False)


def write_comparison(job: Job, choices: Choices) -> None:
    format = _format(job, choices)
    if format in READ_FORMATS and _is_plain(choices) and planning.are_runs_of_reads(job):
        _map(job, choices, format)
        return
    with console.working(choices.verbose) as progress:
        options = choices.options._replace(progress=progress)
        references = list(records_in(job.references))
        head = list(itertools.islice(planning.heads_of(job.queries), 2))
        State.one_pair = len(references) == len(head) == 1
        is_open = not (options.whole or choices.by_file) and options.sample is None
        is_unasked = (
            is_open and format in comparisons.WHOLE_FORMATS and planning.are_samples_by_file(job)
        )
        if choices.by_file or is_unasked:
            stream = streamed_by_name(references, _by_file(job), options)
        else:
            stream = streamed(references, records_in(job.queries), options)
        _write(job, stream, choices, format, is_unasked)
