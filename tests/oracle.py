"""Independent answers: a naive DP in exact arithmetic, and a re-scoring of any path."""

import io
import re
import warnings
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from neoalign import Scoring

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
ENDS = ("start1", "end1", "start2", "end2")
NEVER = float("-inf")


def example(name):
    return "".join((EXAMPLES / f"{name}.fa").read_text().splitlines()[1:])


def exact(value):
    return value if isinstance(value, int) else Fraction(repr(value))


@dataclass
class Model:
    """A scheme as plain dictionaries."""

    pairs: dict
    deletions: dict
    insertions: dict
    opening: float = 0

    @classmethod
    def simple(cls, match=1, mismatch=-1, gap=-1, opening=0, letters="ACGT"):
        pairs = {(a, b): match if a == b else mismatch for a in letters for b in letters}
        return cls(pairs, dict.fromkeys(letters, gap), dict.fromkeys(letters, gap), opening)

    @property
    def rewards_gaps(self):
        return max(*self.deletions.values(), *self.insertions.values()) > 0

    def scoring(self):
        letters = list(self.deletions)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            match, mismatch = self.pairs["A", "A"], self.pairs["A", "C"]
            if self == Model.simple(match, mismatch, self.deletions["A"], self.opening, letters):
                return Scoring(match, mismatch, self.deletions["A"], gap_open=self.opening)
            rows = [[a, *(self.pairs[a, b] for b in letters), self.deletions[a]] for a in letters]
            rows = [[*letters, "*"], *rows, ["*", *self.insertions.values(), 0]]
            text = "\n".join(" ".join(map(str, row)) for row in rows)
            return Scoring.from_matrix(io.StringIO(text), gap_open=self.opening)

    def mirrored(self):
        pairs = {(b, a): value for (a, b), value in self.pairs.items()}
        return Model(pairs, self.insertions, self.deletions, self.opening)


def _gap(model, a, b, i, j, move, ends):
    """The opening and the letter's score of the gap move that ends in cell (i, j)."""
    if move == "I":
        free = (i == 0 and "start2" in ends) or (i == len(a) and "end2" in ends)
        return (0, 0) if free else (exact(model.opening), exact(model.insertions[b[j - 1]]))
    free = (j == 0 and "start1" in ends) or (j == len(b) and "end1" in ends)
    return (0, 0) if free else (exact(model.opening), exact(model.deletions[a[i - 1]]))


def naive_table(a, b, model, local=False, ends=()):
    """For each cell, the best score by last move: I, M, D, or S for a path that starts there."""
    table = {}
    for i in range(len(a) + 1):
        for j in range(len(b) + 1):
            cell = table[i, j] = dict.fromkeys("SIMD", NEVER)
            if local or i == j == 0:
                cell["S"] = 0
            if i and j:
                cell["M"] = max(table[i - 1, j - 1].values()) + exact(
                    model.pairs[a[i - 1], b[j - 1]]
                )
            for move, before in (("I", (i, j - 1)), ("D", (i - 1, j))):
                if min(before) >= 0:
                    opening, letter = _gap(model, a, b, i, j, move, ends)
                    cell[move] = letter + max(
                        table[before][move], max(table[before].values()) + opening
                    )
    return table


def naive(a, b, model, local=False, ends=()):
    """The score, start1, start2 and moves that the tie-breaking contract demands."""
    table = naive_table(a, b, model, local, ends)
    i, j = max(table, key=lambda cell: max(table[cell].values())) if local else (len(a), len(b))
    score = max(table[i, j].values())
    state, moves = next(s for s in "SIMD" if table[i, j][s] == score), ""
    while state != "S":
        moves, value = state + moves, table[i, j][state]
        opening, gain = (
            (0, exact(model.pairs[a[i - 1], b[j - 1]]))
            if state == "M"
            else _gap(model, a, b, i, j, state, ends)
        )
        i, j = i - (state != "I"), j - (state != "D")
        state = next(s for s in "SIMD" if table[i, j][s] + gain + opening * (s != state) == value)
    return score, i, j, moves


def moves_of(alignment):
    runs = re.findall(r"(\d+)([=XID])", alignment.cigar)
    return "".join(int(count) * (op if op in "ID" else "M") for count, op in runs)


def rescore(alignment, a, b, model, ends=()):
    """Check that the alignment is a consistent one of a and b, and return what it scores."""
    i, j, total, previous = alignment.start1, alignment.start2, 0, ""
    assert alignment.gapped1.replace("-", "") == a[i : alignment.end1]
    assert alignment.gapped2.replace("-", "") == b[j : alignment.end2]
    a, b = a.upper(), b.upper()
    operations = "".join(int(n) * op for n, op in re.findall(r"(\d+)(\D)", alignment.cigar))
    for x, y, operation in zip(
        alignment.gapped1.upper(), alignment.gapped2.upper(), operations, strict=True
    ):
        assert operation == ("I" if x == "-" else "D" if y == "-" else "=" if x == y else "X")
        i, j = i + (x != "-"), j + (y != "-")
        if operation in "ID":
            opening, letter = _gap(model, a, b, i, j, operation, ends)
            total += letter + opening * (operation != previous)
        else:
            total += exact(model.pairs[x, y])
        previous = operation
    return total


def random_text(rng, size, letters="ACGT"):
    return "".join(rng.choices(letters, k=size))


def mutated(rng, text, rate, letters="ACGT", longest_gap=1):
    """A copy with about `rate` edits a letter."""
    parts, place = [], 0
    while place < len(text):
        step = int(rng.expovariate(rate))
        parts.append(text[place : place + step])
        kind, size = rng.choice("XID"), rng.randint(1, longest_gap)
        parts.append(random_text(rng, {"X": 1, "I": size, "D": 0}[kind], letters))
        place += step + {"X": 1, "I": 0, "D": size}[kind]
    return "".join(parts)
