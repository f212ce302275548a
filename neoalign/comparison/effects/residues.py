"""An in-frame change of a protein, as HGVS writes it, but with one letter for each residue."""

from neoalign.comparison.variants.slides import shared_head

_LONGEST_SPELT = 12
"""More residues are given by their number."""


def _shared_tail(first: str, second: str) -> int:
    return shared_head(first[::-1], second[::-1])


def _with_neighbours_restored(original: str, before: str, after: str) -> str:
    """`before`, without the substitutions that touch the change. HGVS makes one change of those."""
    head = shared_head(before, after)
    tail = _shared_tail(before, after)
    # In a repeat, the two shared ends overlap, and the change may lie anywhere in between.
    start = min(head, min(len(before), len(after)) - tail)
    end = len(before) - min(tail, min(len(before), len(after)) - head)
    while start > 0 and original[start - 1] != before[start - 1]:
        start -= 1
    while end < len(before) and original[end] != before[end]:
        end += 1
    return before[:start] + original[start:end] + before[end:]


def _named(protein: str, start: int, end: int) -> str:
    first = f"{protein[start]}{start + 1}"
    return first if end == start + 1 else f"{first}_{protein[end - 1]}{end}"


def _spelt(residues: str) -> str:
    """Nothing follows a stop."""
    translated, stop, _ = residues.partition("*")
    return (translated if len(translated) <= _LONGEST_SPELT else f"X[{len(translated)}]") + stop


def residue_change(original: str, before: str, after: str) -> str:
    """Such as `M2_A5delinsI`. A gap in a repeat stands as near the protein's end as it can.

    `before` is the `original` protein with its substitutions, and `after` has the gap too.
    """
    old = _with_neighbours_restored(original, before, after)
    start = shared_head(old, after)
    tail = _shared_tail(old[start:], after[start:])
    end = len(old) - tail
    new = after[start : len(after) - tail]
    if end - start == 1 == len(new):
        return _named(old, start, end) + new
    if start < end:
        return _named(old, start, end) + (f"delins{_spelt(new)}" if new else "del")
    if new and old[:start].endswith(new):
        return _named(old, start - len(new), start) + "dup"
    is_within = bool(new) and 0 < start < len(old)
    return f"{_named(old, start - 1, start + 1)}ins{_spelt(new)}" if is_within else ""
