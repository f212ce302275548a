"""Distinct names, for the formats whose readers tell sequences apart by name alone."""

from collections.abc import Callable, Sequence

from neoalign.support.errors import warn

_FIRST_COPY = 2


def distinct(names: Sequence[str], format: str, as_read: Callable[[str], str] = str) -> list[str]:
    """A name that comes again gets the lowest number that makes it no other's, with a warning.

    Give the names as they will be written: cleaning or cutting can make two alike. So can a
    reader, and `as_read` says how.
    """
    taken = set(map(as_read, names))
    next_number: dict[str, int] = {}
    written = []
    copies = []
    for name in names:
        key = as_read(name)
        if key not in next_number:
            next_number[key] = _FIRST_COPY
            written.append(name)
            continue
        while as_read(f"{name}_{next_number[key]}") in taken:
            next_number[key] += 1
        numbered = f"{name}_{next_number[key]}"
        taken.add(as_read(numbered))
        written.append(numbered)
        copies.append((name, numbered))
    if copies:
        name, numbered = copies[0]
        others = f" (and {len(copies) - 1:,} more likewise)" if len(copies) > 1 else ""
        warn(
            f"{format} needs distinct ids, so duplicates are numbered: "
            f"the second '{name}' is written as '{numbered}'{others}"
        )
    return written
