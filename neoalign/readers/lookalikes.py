"""Files whose names and titles would pass for sequence letters, if they were read."""

import re

from neoalign.core.nucleotides import is_dna, kind_of
from neoalign.readers.letters import COMMENT
from neoalign.readers.lines import line_at
from neoalign.support.errors import InputError

_FIRST_LINES = {
    "PIR": r">(P1|F1|D[1LC]|R[LC]|N[13]|XX);",
    "Clustal": r"(CLUSTAL|MUSCLE|PROBCONS)\b.*(?i:alignment|\))",
    "GCG": r"!![NA]A_|PileUp\s",
    "Stockholm": r"# STOCKHOLM",
    "PHYLIP": r"\d+[ \t]+\d+[ \tIS]*\n\s*\S+[ \t]*[A-Za-z?*.-]",
    "NEXUS": r"(?i:#nexus)",
    "SAM": r"@(HD|SQ|PG)\t[A-Z]{2}:",
    "VCF": r"##fileformat=VCF",
}
_PROSE = re.compile(r"\b[A-Z][a-z]+\b|[a-z]+ [a-z]+")
"""A word with a capital, or two in lower case."""


def other_format(head: str) -> str | None:
    """The name of the format, if the text starts as one of these."""
    first = head.lstrip()
    return next((name for name, pattern in _FIRST_LINES.items() if re.match(pattern, first)), None)


def refuse_other_formats(head: str, name: str) -> None:
    if format := other_format(head):
        line = line_at(head, len(head) - len(head.lstrip()))
        wanted = "FASTA, or to BAM with 'samtools view -b'" if format == "SAM" else "FASTA"
        raise InputError(
            f"{name}, line {line}: this is the {format} format: convert it to {wanted}"
        )


def _is_label_of(label: str, sequence: str) -> bool:
    """Whether the first text is of another kind than the second, which looks like a sequence."""
    label, sequence = (re.sub("[^A-Za-z]", "", part) for part in (label, sequence))
    if not sequence or kind_of(label) == "dna":
        return False
    return is_dna([sequence]) or (sequence.isupper() and not label.isupper())


def refuse_labels(head: str, name: str) -> None:
    """In text with no header: a title line, or a column of names."""
    text = COMMENT.sub("", head)
    first, _, rest = text.lstrip().partition("\n")
    place = f"{name}, line {line_at(text, text.index(first))}"
    rows = [words for line in text.splitlines() if (words := line.split())]
    body = rows[1:]  # the first row may be a table's heading
    if body and all(len(words) == 2 for words in body):
        names = "".join(label for label, _ in body)
        sequences = "".join(sequence for _, sequence in body)
        if _is_label_of(names, sequences):
            raise InputError(
                f"{place}: this looks like a table of names and sequences: make it FASTA"
            )
    if _PROSE.search(first) and _is_label_of(first, rest):
        raise InputError(f"{place}: this looks like a title: start it with '>'")
