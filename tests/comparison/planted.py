"""Queries with planted changes, and an applier of changes that shares no code with the package."""

import random

from hypothesis import strategies as st

from tests.oracle import random_text

KINDS = ("substitution", "insertion", "deletion", "replacement", "inversion", "ragged", "repeat")
SPACING = 1500

plans = st.tuples(st.integers(0, 10**6), st.lists(st.sampled_from(KINDS), min_size=1, max_size=5))


def rc(text):
    return text.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def other(base):
    return rc(base)


def _change(rng, kind):
    """What the reference has, and what the query has there."""

    def some(*lengths):
        return random_text(rng, rng.choice(lengths))

    if kind == "substitution":
        return (base := some(1)), other(base)
    if kind == "insertion":
        return "", some(1, 2, 9, 77, 400)
    if kind == "deletion":
        return some(1, 2, 9, 77, 400), ""
    if kind == "replacement":
        return some(100, 300), some(100, 250)
    middle = some(40, 100, 600)
    if kind == "inversion":
        return middle, rc(middle)
    if kind == "repeat":
        arm = some(20, 300)
        return arm + middle + rc(arm), arm + rc(middle) + rc(arm)
    middle = some(300)
    changed = middle[:100] + other(middle[100]) + middle[101:200] + middle[203:]
    return some(0, 7) + middle + some(0, 30), some(0, 4) + rc(changed) + some(0, 12)


def planted(seed, kinds):
    """A reference and a query."""
    rng = random.Random(seed)
    reference = query = random_text(rng, SPACING)
    for kind in kinds:
        old, new = _change(rng, kind)
        spacer = random_text(rng, SPACING)
        reference += old + spacer
        query += new + spacer
    return reference, query


def applied(text, changes, inversions):
    """`changes` are (position, old, new), and `inversions` are (start, end)."""
    cells = list(text)
    before = [""] * (len(text) + 1)
    for position, old, new in changes:
        assert "".join(cells[position : position + len(old)]) == old
        if old:
            cells[position : position + len(old)] = [new] + [""] * (len(old) - 1)
        else:
            before[position] += new
    for start, end in inversions:
        inner = cells[start] + "".join(before[k] + cells[k] for k in range(start + 1, end))
        cells[start:end] = [rc(inner)] + [""] * (end - start - 1)
        before[start + 1 : end] = [""] * (end - start - 1)
    return "".join(map(str.__add__, before, [*cells, ""]))
