"""A multiple alignment as coloured blocks, which the `pair` and `html` formats share."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from neoalign.core.nucleotides import is_dna
from neoalign.msa.result import MultipleAlignment
from neoalign.support.arrays import Array
from neoalign.writers.shared.facts import Facts
from neoalign.writers.shared.names import word

GroupPaint = Callable[[int, str], str]
"""Dresses a run of text in the colour of a group of letters, from 1. Group 0 has no colour."""

_BASE_GROUPS = ("C", "G", "A", "TU")
_RESIDUE_GROUPS = ("AVLIMC", "KRH", "STNQ", "DE", "GP", "FWY")
"""Hydrophobic, basic, polar, acidic, glycine and proline, and aromatic."""
_ROWS_TO_JUDGE = 100
"""Enough to tell DNA from protein."""
_LONGEST_NAME = 24
_BARS = " .:-=+#*"
"""From a column with no conservation to one that is the same in all rows."""
_RUN = re.compile(r"(.)\1*")
_ASCII = 128


def colour_groups(alignment: MultipleAlignment) -> tuple[str, ...]:
    """The letters that share a colour."""
    sequences = (row.replace("-", "") for row in alignment.rows[:_ROWS_TO_JUDGE])
    return _BASE_GROUPS if is_dna(sequences) else _RESIDUE_GROUPS


def family_facts(alignment: MultipleAlignment) -> Facts:
    conservation = alignment.conservation
    columns = f"{len(conservation):,}, of which {conservation.count(1):,} are the same in all"
    facts = [("Sequences", f"{len(alignment.rows):,}"), ("Columns", columns)]
    if alignment.method:
        facts.append(("Method", str(alignment.method)))
    return facts


def _group_digits(alignment: MultipleAlignment) -> Array:
    """Each character's group as a digit, so that a regular expression can find the runs."""
    digits = np.full(_ASCII, ord("0"), np.uint8)
    for group, letters in enumerate(colour_groups(alignment), 1):
        either_case = letters + letters.lower()
        digits[list(either_case.encode())] += group
    return digits


def _painted(parts: list[str], group_digits: Array, paint: GroupPaint) -> list[str]:
    """A letter is coloured if it is of one group with the consensus, which is the last part."""
    letters = np.frombuffer("".join(parts).encode(), np.uint8)
    groups = group_digits[letters].reshape(len(parts), -1)
    groups[groups != groups[-1]] = ord("0")
    painted = []
    for part, row in zip(parts, groups, strict=True):
        runs = _RUN.finditer(row.tobytes().decode())
        painted.append("".join([paint(int(run[1]), part[run.start() : run.end()]) for run in runs]))
    return painted


def family_blocks(
    alignment: MultipleAlignment, width: int, paint: GroupPaint | None
) -> Iterator[str]:
    """Each block has its first column's number, the rows, the consensus and the conservation."""
    names = [word(id)[:_LONGEST_NAME] for id in alignment.ids]
    indent = max(len("conservation"), *map(len, names))
    margins = [f"{name:{indent}} " for name in (*names, "consensus")]
    if paint:
        margins = [paint(0, margin) for margin in margins]
    rows = [*alignment.rows, alignment.consensus]
    bars = "".join(_BARS[int(share * (len(_BARS) - 1))] for share in alignment.conservation)
    group_digits = _group_digits(alignment)
    last_positions = [0] * len(names)
    for start in range(0, len(bars), width):
        columns = slice(start, start + width)
        parts = [row[columns] for row in rows]
        shown = _painted(parts, group_digits, paint) if paint else parts
        lines = [f"{'':{indent}} {start + 1}"]
        for k in range(len(names)):
            last_positions[k] += len(parts[k]) - parts[k].count("-")
            lines.append(f"{margins[k]}{shown[k]} {last_positions[k]}")
        lines.append(margins[-1] + shown[-1])
        lines.append(f"{'conservation':{indent}} {bars[columns]}".rstrip())
        yield "\n".join(lines) + "\n"
