"""`neoalign align`: tells what the inputs are, says so, and does that job."""

import itertools
import shlex
from collections.abc import Iterator
from typing import Annotated

import neoalign
from neoalign.automatic.planning import JUDGED, SEARCH_EVALUE, Plan, plan_for
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record, record_of
from neoalign.support.errors import InputError, plain
from neoalign.support.threads import thread_count

_MOST_LISTED, _JUDGED_LETTERS = 30, 20_000_000


class _Side:
    """The records of some arguments. Only the first few have been read."""

    def __init__(self, arguments: list[str], name: str) -> None:
        self.head, letters = list[Record](), 0
        typed = (
            "".join(each.split()) if each.startswith(inputs.LITERAL) else each for each in arguments
        )
        self.arguments = list(typed)
        entries = (entry for each in self.arguments for entry in inputs.records(each, name))
        self._rest = (record_of(entry, name) for entry in entries)
        for record in self._rest:
            if not record.sequence:
                raise InputError(f"{plain(record.id)} has no letters: give a sequence")
            self.head.append(record)
            letters += len(record)
            if len(self.head) >= JUDGED or (len(self.head) > 2 and letters > _JUDGED_LETTERS):
                break

    def __iter__(self) -> Iterator[Record]:
        return itertools.chain(self.head, self._rest)


def _tell(plan: Plan, reason: str, command: list[str], files: list[str]) -> None:
    words = shlex.join(["neoalign", command[0], *files, *command[1:]])
    turned = ", with the second input as the reference" * plan.swapped
    console.note(plain(f"{reason}{turned}: {words}"))


def _files(reference: _Side, queries: _Side) -> list[str]:
    """Two records of one file are named by their places in it."""
    if queries.arguments:
        return reference.arguments + queries.arguments
    return [f"{reference.arguments[0]}{inputs.NUMBERED}{k}" for k in (1, 2)]


def align(
    a: Annotated[str, shared.sequence("A")],
    b: Annotated[
        list[str] | None,
        option(metavar="B...", help="What to compare with A: reads, a primer, a genome."),
    ] = None,
    circular: shared.Circular = False,
    format: Annotated[
        str | None, shared.format_option("summary, variants, or one of the chosen command's.")
    ] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
) -> None:
    """Start here: compare sequences, with every choice made for you.

    It tells DNA from protein, finds the strand, and sees whether one sequence lies inside the
    other. It says where they match and how they differ, and which command would do the same. One
    file with several records is aligned as a family. Examples:

    neoalign align plasmid.gb read.ab1

    neoalign align plasmid.gb reads/*.ab1 --format variants

    neoalign align globins.fa
    """
    inputs.check_one_standard_input(a, *b or ())
    thread_count(threads)
    first, second = _Side([a], "seq1"), _Side(b or [], "seq2")
    plan = plan_for(first.head, second.head)
    if plan.job == "msa":
        from neoalign.cli.family import write_family

        _tell(
            plan,
            plan.reason,
            ["msa"] + ["--adjust-strand"] * is_dna(each.sequence for each in first.head),
            [a],
        )
        write_family(list(first), format, output, verbose, threads=threads, adjust_strand=True)
        return
    files = _files(first, second)
    if not b:
        second.head.append(first.head.pop())
    if plan.swapped:
        first, second, files = second, first, files[1:] + files[:1]
    if plan.job == "search":
        from neoalign.formats.reports import HIT_FORMATS, hit_document

        default = "table" if console.on_terminal(output) else "blast"
        format = console.format_by_ending(format, output, HIT_FORMATS, default)
        _tell(plan, plan.reason, ["search", "--evalue", str(SEARCH_EVALUE)], files[1:] + files[:1])
        with console.working(verbose) as progress:
            hits = neoalign.search(
                list(second), iter(first), evalue=SEARCH_EVALUE, threads=threads, progress=progress
            )
            if not console.write(
                hit_document(hits.by_query, format, console.style(output)), output
            ):
                console.note("no hits: the sequences look unrelated")
        return
    _compare(plan, first, second, files, circular, format, output, verbose, threads)


def _compare(
    plan: Plan,
    first: _Side,
    second: _Side,
    files: list[str],
    circular: bool,
    format: str | None,
    output: str | None,
    verbose: bool,
    threads: int | None,
) -> None:
    from neoalign.automatic.comparing import compared
    from neoalign.formats.findings import FINDING_FORMATS, answer, finding_document

    terminal, reads = console.on_terminal(output), plan.job == "map"
    for_people = terminal or len(second.arguments) > 1 or str(output).endswith(".txt")
    default = "sam" if reads and not for_people else "summary"
    format = console.format_by_ending(format, output, FINDING_FORMATS, default)
    if reads and len(second.head) >= JUDGED and format not in ("summary", "variants", "html"):
        from neoalign.cli.map import write_mappings

        _tell(plan, plan.reason, ["map"] + ["--circular"] * circular, files)
        write_mappings(first, second, circular, format, output, verbose, threads)
        return
    with console.working(verbose) as progress:
        found = compared(plan, list(first), list(second), circular, threads, progress)
        own = format not in ("summary", "html", "vcf", default)
        _tell(plan, found.reason, found.command + ["--format", format] * own, files)
        if format != "summary" and (
            found.chance or not any(each.alignment for each in found.mappings)
        ):
            console.note(f"warning: {answer(found)}")
        style = console.style(output, labelled=len(found.mappings) > 1, stranded=found.dna)
        console.write(
            finding_document(found, format, style, _MOST_LISTED if terminal else None), output
        )
