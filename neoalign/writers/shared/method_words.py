"""How a comparison's queries were aligned, and which explicit command would do the same."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison.results import (
    Comparison,
    Read,
    Sample,
    basis_of,
    census_of,
    held_reads_of,
    ids_of,
)
from neoalign.core.quality import good_span
from neoalign.support.errors import plain


def command_line(command: Sequence[str], files: Sequence[str]) -> str:
    """From a command's name and options. It is empty if some input has no name."""
    if not command or not all(files):
        return ""
    name, *options = command
    return shlex.join(["neoalign", name, *files, *options])


class Treatment(NamedTuple):
    """All that `method_text` and `same_alignments` ask of a read."""

    reason: str
    command: tuple[str, ...]
    is_trimmed: bool
    is_placed: bool
    is_as_given: bool
    """Whether a command that only trims would align the same bases."""


def _treatment_of(read: Read) -> Treatment:
    reading, method = read.reading, read.method
    has_its_letters = reading.record.sequence == reading.given.sequence
    return Treatment(
        reason=method.reason,
        command=tuple(word for word in method.command if word != "--trim"),
        is_trimmed="--trim" in method.command,
        is_placed=bool(read.parts),
        is_as_given=has_its_letters and (reading.start, reading.end) == good_span(reading.given),
    )


def treatments_of(sample: Sample) -> list[Treatment]:
    """Its reads that went to the mapper by the batch have one between them."""
    treatments = list(map(_treatment_of, held_reads_of(sample)))
    census = census_of(sample)
    if census and len(treatments) < len(ids_of(sample)):
        reason, command, *_ = census.method
        treatments.append(Treatment(reason, command, census.is_trimmed, True, is_as_given=True))
    return treatments


def method_text(comparison: Comparison) -> str:
    """How the queries were aligned."""
    basis = basis_of(comparison)
    if basis.origin == "two reads":
        return "two reads and no reference, so each is compared with their consensus"
    if basis.origin == "assembly":
        return "reads that overlap are joined into contigs, and each is compared with its own"
    if basis.origin == "control":
        control = plain(basis.records[0].id)
        return f"two traces of one stretch, so the cleaner, {control}, is taken as the control"
    treatments = (each for sample in comparison.samples for each in treatments_of(sample))
    reasons = {each.reason for each in treatments if each.command or each.is_placed}
    if len(reasons) == 1:
        return reasons.pop()
    return "each query is aligned as suits it" if reasons else "nothing is readable"


def same_alignments(comparison: Comparison, files: Sequence[str], format: str = "pair") -> str:
    """The command that gives the same alignments, or "" if no one command does.

    `files` are the reference's and then the queries'.
    """
    basis = basis_of(comparison)
    treatments = [each for sample in comparison.samples for each in treatments_of(sample)]
    commands = {each.command for each in treatments}
    if (
        len(commands) != 1
        or basis.origin != "given"
        or not all(each.is_as_given for each in treatments)
    ):
        return ""
    (command,) = commands
    are_two_files = len(basis.records) == 1 and len(files) == 2
    are_placed = len(treatments) == 1 or all(each.is_placed for each in treatments)
    if not command or not (command[0] == "map" or (are_two_files and are_placed)):
        return ""
    trim = ["--trim"] if any(each.is_trimmed for each in treatments) else []
    return command_line([*command, *trim, "--format", format], files)
