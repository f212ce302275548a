"""The samples as a table with a row for each, and as the wells of a plate if their names tell."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from neoalign.comparison.results import Basis, Sample
from neoalign.writers.drawing.nodes import Node, anchor, node, row, table
from neoalign.writers.shared.sample_words import sample_row

_SIGNS = {
    "failed": "\N{MULTIPLICATION X}",
    "unrelated": "?",
    "mixed": "\N{BLACK DIAMOND}",
    "differs": "\N{BLACK DOWN-POINTING TRIANGLE}",
    "identical": "\N{CHECK MARK}",
    "agrees": "\N{WHITE CIRCLE}",
}
"""So that no verdict rests on its colour."""
_ROW_LETTERS = "ABCDEFGHIJKLMNOP"
_WELL = re.compile(r"(?<![A-Za-z0-9])([A-P])(0?[1-9]|1[0-9]|2[0-4])(?![0-9])")
_FEWEST_WELLS = 4


class Well(NamedTuple):
    """From 0."""

    row: int
    column: int


_SMALL_PLATE = Well(8, 12)
_LARGE_PLATE = Well(16, 24)


def badge(verdict: str, text: str) -> Node:
    sign = node("span", _SIGNS[verdict], aria_hidden="true", class_=f"sign {verdict}")
    return node("span", sign, text, class_="verdict")


def _wells_in(name: str) -> list[Well]:
    found = _WELL.findall(name)
    return [Well(_ROW_LETTERS.index(letter), int(number) - 1) for letter, number in found]


def wells_of(names: Sequence[str]) -> list[Well]:
    """Empty unless each name has a well of its own, as the first or as the last in all of them."""
    if not _FEWEST_WELLS <= len(names) <= _LARGE_PLATE.row * _LARGE_PLATE.column:
        return []
    candidates = list(map(_wells_in, names))
    for place in (-1, 0) if all(candidates) else ():
        wells = [each[place] for each in candidates]
        if len(set(wells)) == len(wells):
            return wells
    return []


def _well(number: int, sample: Sample) -> Node:
    """The table has the same link, so the keyboard need not stop here."""
    return node(
        "a",
        _SIGNS[sample.verdict],
        href=f"#{anchor(number)}",
        title=f"{sample.name}: {sample.verdict}",
        aria_label=f"{sample.name}: {sample.verdict}",
        tabindex=-1,
        class_=f"sign {sample.verdict}",
    )


def grid(samples: Sequence[Sample]) -> list[Node]:
    wells = wells_of([each.name for each in samples])
    if not wells:
        return []
    is_small = all(row < _SMALL_PLATE.row and column < _SMALL_PLATE.column for row, column in wells)
    size = _SMALL_PLATE if is_small else _LARGE_PLATE
    links = {well: _well(number, samples[number]) for number, well in enumerate(wells)}
    numbers = (node("th", str(column + 1), scope="col") for column in range(size.column))
    lines = [node("tr", node("td"), *numbers)]
    for number, letter in enumerate(_ROW_LETTERS[: max(wells).row + 1]):
        cells = (node("td", links.get(Well(number, each), "")) for each in range(size.column))
        lines.append(node("tr", node("th", letter, scope="row"), *cells))
    present = {each.verdict for each in samples}
    key = node("p", *(badge(each, each) for each in _SIGNS if each in present), class_="key")
    plate = node("table", node("tbody", *lines), aria_label="The plate")
    return [node("div", plate, key, class_="wells")]


def sample_table(
    basis: Basis, samples: Sequence[Sample], listed: Sequence[int], linked: Container[int]
) -> Node:
    """Of the samples with the `listed` numbers."""
    rows = []
    for number in listed:
        name, verdict, covered, not_covered, findings = sample_row(basis, samples[number])
        link = node("a", name, href=f"#{anchor(number)}") if number in linked else name
        rows.append(row(link, badge(verdict, verdict), covered, not_covered, findings))
    return table(["Sample", "Verdict", "Covered", "Not covered", "Findings"], rows, "samples")
