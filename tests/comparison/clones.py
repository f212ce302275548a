"""Plasmids with planted changes, and what `compare`'s answer must satisfy, whatever it is."""

import random
from typing import NamedTuple

from neoalign import Record
from tests.comparison.planted import applied, other, rc
from tests.oracle import random_text

KINDS = (
    "substitution",
    "small insertion",
    "small deletion",
    "long insertion",
    "long deletion",
    "replacement",
    "inversion",
    "duplication",
)
FAR = (300, 500)
NEAR = (0, 1, 3, 8, 20, 50)


class Clone(NamedTuple):
    reference: str
    query: str
    on_reference: list[int]
    on_query: list[int]
    """Where each change starts and ends."""


def dna(length, seed=0):
    return random_text(random.Random(f"{length} {seed}"), length)


def rotated(text, offset):
    offset %= len(text)
    return text[offset:] + text[:offset]


def mutated(text, *positions):
    return "".join(other(base) if k in positions else base for k, base in enumerate(text))


def read(id, text, poor=()):
    """Of good quality, but at the `poor` positions."""
    return Record(id, "", text, "".join("&" if k in poor else "I" for k in range(len(text))))


def is_same_circle(one, another):
    return len(one) == len(another) and (one in another * 2 or rc(one) in another * 2)


def _change(rng, kind):
    """What the reference has, and what the query has there."""

    def some(*lengths):
        return random_text(rng, rng.choice(lengths))

    if kind == "substitution":
        return (base := some(1)), other(base)
    if kind.endswith(("insertion", "deletion")):
        bases = some(1, 2, 3, 9) if kind.startswith("small") else some(30, 77, 400, 900, 1950)
        return ("", bases) if kind.endswith("insertion") else (bases, "")
    if kind == "replacement":
        return some(12, 100, 300, 1660), some(12, 100, 250, 800)
    if kind == "inversion":
        return (bases := some(40, 100, 600)), rc(bases)
    if kind == "duplication":
        return (bases := some(6, 25, 100, 700)), bases * 2
    return (bases := some(1, 5, 40, 200)), "N" * len(bases)


def _backbone(rng, has_repeats):
    if not has_repeats:
        return random_text(rng, 1500)
    unit = random_text(rng, rng.choice((40, 200, 600)))
    second = rng.choice((unit, rc(unit), mutated(unit, 20)))
    tandem = random_text(rng, rng.choice((1, 3, 19))) * 12
    pieces = unit, second, tandem
    return "".join(random_text(rng, 400) + piece for piece in pieces) + random_text(rng, 400)


def clone_of(rng, kinds, spacings=FAR, has_repeats=False):
    reference = query = _backbone(rng, has_repeats)
    on_reference, on_query = [], []
    for kind in kinds:
        old, new = _change(rng, kind)
        on_reference += [len(reference), len(reference) + len(old)]
        on_query += [len(query), len(query) + len(new)]
        spacer = random_text(rng, rng.choice(spacings))
        reference += old + spacer
        query += new + spacer
    return Clone(reference, query, on_reference, on_query)


def cut(rng, text, edges):
    """Anywhere, or more often at or near a change, and on either strand."""
    offset = rng.randrange(len(text))
    if edges and rng.random() < 0.7:
        offset = rng.choice(edges) + rng.choice((-1, 1)) * rng.choice((0, 1, 5, 12, 30, 70))
    text = rotated(text, offset)
    return rc(text) if rng.random() < 0.5 else text


def tiling_reads(rng, circle):
    """They overlap, go all the way round, and are of either strand."""
    circle = rotated(circle, rng.randrange(len(circle)))
    texts = [rotated(circle, start)[:800] for start in range(0, len(circle), 450)]
    return [read(f"clone_{k}", rng.choice((text, rc(text)))) for k, text in enumerate(texts)]


def changes(sample):
    return [(each.position, each.ref, each.alt) for each in sample.differences]


def shapes(sample):
    """What is left of the differences if the reference's cut and strand are not known."""
    return sorted((each.kind, len(each.ref), len(each.alt)) for each in sample.differences)


def rebuilt(reference, differences):
    """A circle with its differences applied. It is first cut where there is none."""
    size = len(reference)
    touched = {(each.position + k) % size for each in differences for k in range(len(each.ref) + 1)}
    origin = min(set(range(size)) - touched)
    edits, inversions = [], []
    for each in differences:
        position = (each.position - origin) % size
        if each.kind == "inversion":
            inversions.append((position, position + len(each.ref)))
        else:
            edits.append((position, each.ref, each.alt))
    return applied(rotated(reference, origin), edits, inversions)
