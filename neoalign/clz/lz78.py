"""LZ78 factorisation (Ziv and Lempel 1978; thesis 4.1), in time linear in the text.

Each factor is the longest earlier factor that the rest of the text starts with, plus one letter.
The factors form a trie, whose root is the empty factor 0. If the text ends inside a known phrase,
the last factor repeats that phrase.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.support.arrays import Array


class Trie(NamedTuple):
    """A factorised text. The first four arrays are indexed by factor."""

    parents: Array
    letters: Array
    lengths: Array
    starts: Array
    """How many letters precede the factor; one more entry holds the text's length."""
    prefixes: Array
    """At position p, from 1: the factor that spells p's factor as far as p."""


def _parse(text: Array, parents: Array, letters: Array, children: Array, siblings: Array) -> int:
    """Grow the trie, each node pointing to its first child and next sibling; returns its size."""
    count = 1
    node = 0
    for position in range(len(text)):
        child = children[node]
        while child and letters[child] != text[position]:
            child = siblings[child]
        if child and position + 1 < len(text):
            node = child
        else:
            parents[count] = node
            letters[count] = text[position]
            siblings[count] = children[node]
            children[node] = count
            count += 1
            node = 0
    return count


def _measure(parents: Array, lengths: Array) -> None:
    for factor in range(1, len(parents)):
        lengths[factor] = lengths[parents[factor]] + 1


def _spell(parents: Array, starts: Array, prefixes: Array) -> None:
    """Fill in `Trie.prefixes`, going up the trie from each factor's last letter."""
    for factor in range(1, len(parents)):
        prefix = factor
        for position in range(starts[factor + 1], starts[factor], -1):
            prefixes[position] = prefix
            prefix = parents[prefix]


def parse(text: Array, run: Runner) -> tuple[Array, Array]:
    """The parent and the new letter of each factor of `text`."""
    parents, children, siblings = np.zeros((3, len(text) + 1), np.int32)
    letters = np.zeros(len(text) + 1, np.uint8)
    count = run(_parse)(text, parents, letters, children, siblings)
    return parents[:count].copy(), letters[:count].copy()


def factor_lengths(parents: Array, run: Runner) -> Array:
    """The length of each factor. Every parent must come before its children."""
    lengths = np.zeros(len(parents), np.int64)
    run(_measure)(parents, lengths)
    return lengths


def build_trie(parents: Array, letters: Array, run: Runner) -> Trie:
    """The `Trie` of what `parse` returns."""
    lengths = factor_lengths(parents, run)
    starts = np.concatenate([[0], lengths.cumsum()])
    prefixes = np.zeros(starts[-1] + 1, np.uint32)  # unsigned indices need no test of their sign
    run(_spell)(parents, starts, prefixes)
    return Trie(parents, letters, lengths, starts, prefixes)
