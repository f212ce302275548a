"""Files whose names and titles would pass for sequence letters, if they were read."""

import re

from neoalign.core.nucleotides import is_dna, kind_of
from neoalign.formats.letters import COMMENT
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


def other_format(head: str) -> str | None:
    first = head.lstrip()
    return next((name for name, pattern in _FIRST_LINES.items() if re.match(pattern, first)), None)


def refuse_other_formats(head: str, name: str) -> None:
    if format := other_format(head):
        line = 1 + head.count("\n", 0, len(head) - len(head.lstrip()))
        raise InputError(f"{name}, line {line}: this is the {format} format: convert it to FASTA")


def _labels(label: str, sequence: str) -> bool:
    """Whether the first text is of another kind than the second, which looks like a sequence."""
    label, sequence = (re.sub("[^A-Za-z]", "", part) for part in (label, sequence))
    if not sequence or kind_of(label) == "dna":
        return False
    return is_dna([sequence]) or (sequence.isupper() and not label.isupper())


def refuse_labels(head: str, name: str) -> None:
    """In text with no header: a title line, or a column of names."""
    text = COMMENT.sub("", head)
    first, _, rest = text.lstrip().partition("\n")
    place = f"{name}, line {1 + text.count(chr(10), 0, text.index(first))}"
    rows = [words for line in text.splitlines() if (words := line.split())]
    if len(rows) > 1 and all(len(words) == 2 for words in rows[1:]):
        names, sequences = map("".join, zip(*rows[1:], strict=True))
        if _labels(names, sequences):
            raise InputError(
                f"{place}: this looks like a table of names and sequences: make it FASTA"
            )
    if re.search(r"\b[A-Z][a-z]+\b|[a-z]+ [a-z]+", first) and _labels(first, rest):
        raise InputError(f"{place}: this looks like a title: start it with '>'")
