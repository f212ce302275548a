"""Numbers and lists, as they stand in a sentence."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    if number == 0:
        return f"no {noun}s"
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def first_few(names: Sequence[str], most: int | None, separator: str = ", ") -> str:
    text = separator.join(names[:most])
    hidden = len(names) - len(names[:most])
    return f"{text} and {hidden:,} more" if hidden else text


def percentage(part: float, whole: int = 1) -> str:
    """Never 100% for less than all, nor 0% for more than none."""
    if 0 < 1000 * part < whole:
        return "under 0.1%"
    highest = 0.999 if part < whole else 1
    return f"{min(part / max(whole, 1), highest):.1%}"


def from_to(start: int, end: int) -> str:
    """A half-open span from 0, as people count."""
    return f"{end:,}" if end == start + 1 else f"{start + 1:,} to {end:,}"


def unit_of(dna: bool) -> str:
    return "base" if dna else "residue"
