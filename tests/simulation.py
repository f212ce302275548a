"""Sequences that evolve by chance, so that what truly belongs together is known."""

import itertools
import re
from typing import NamedTuple

from Bio.Align import substitution_matrices
from Bio.Seq import reverse_complement

# fmt: off
AMINO_ACID_PERCENTAGES = {
    "A": 7.8, "R": 5.1, "N": 4.5, "D": 5.4, "C": 1.9, "Q": 4.3, "E": 6.3, "G": 7.4, "H": 2.2,
    "I": 5.1, "L": 9.0, "K": 5.7, "M": 2.2, "F": 3.9, "P": 5.2, "S": 7.1, "T": 5.8, "W": 1.3,
    "Y": 3.2, "V": 6.4,
}
# fmt: on
MEAN_GAP_LENGTH = 3


class Alphabet(NamedTuple):
    residues: str
    frequencies: list
    replacements: dict
    """For each residue, the cumulative weights of the residues that take its place."""

    def random(self, rng, length):
        return "".join(rng.choices(self.residues, self.frequencies, k=length))

    def replacement(self, rng, residue):
        return rng.choices(self.residues, cum_weights=self.replacements[residue])[0]


def _alphabet(frequencies, odds):
    replacements = {}
    for old in frequencies:
        weights = [0 if new == old else frequencies[new] * odds(old, new) for new in frequencies]
        replacements[old] = list(itertools.accumulate(weights))
    return Alphabet("".join(frequencies), list(frequencies.values()), replacements)


_BLOSUM62 = substitution_matrices.load("BLOSUM62")  # in half bits
PROTEIN = _alphabet(AMINO_ACID_PERCENTAGES, lambda old, new: 2 ** (_BLOSUM62[old][new] / 2))
DNA = _alphabet(dict.fromkeys("ACGT", 1), lambda old, new: 1)


class Site(NamedTuple):
    origin: int
    """Sites of one origin descend from one residue: they are a column of the true alignment."""
    residue: str


_origins = itertools.count()


def new_sites(text):
    return [Site(next(_origins), residue) for residue in text]


def text_of(sites):
    return "".join(site.residue for site in sites)


def descendant(rng, alphabet, sites, substitutions, gaps, mean_gap_length=MEAN_GAP_LENGTH):
    """A copy in which those shares of the sites are replaced, and start a gap of either kind."""
    copy = []
    to_delete = 0
    for site in sites:
        if rng.random() < gaps:
            length = 1
            while rng.random() > 1 / mean_gap_length:
                length += 1
            if rng.random() < 0.5:
                to_delete += length
            else:
                copy += new_sites(alphabet.random(rng, length))
        if to_delete:
            to_delete -= 1
        elif rng.random() < substitutions:
            copy.append(Site(site.origin, alphabet.replacement(rng, site.residue)))
        else:
            copy.append(site)
    return copy


def diverged(rng, alphabet, text, substitutions, gaps, mean_gap_length=MEAN_GAP_LENGTH):
    """`descendant`, for a text whose true alignment is not needed."""
    sites = descendant(rng, alphabet, new_sites(text), substitutions, gaps, mean_gap_length)
    return text_of(sites)


def on_either_strand(rng, text):
    """The DNA or its reverse complement, and the strand that it is."""
    if rng.random() < 0.5:
        return text, "+"
    return reverse_complement(text), "-"


def with_errors(rng, text, errors):
    """DNA as a sequencer reads it: half of its errors are substitutions, and half short gaps."""
    if not errors:
        return text
    mean_gap_length = 1.3
    gaps = errors / 2 / mean_gap_length

    def misread(known):
        return diverged(rng, DNA, known[0], errors / 2, gaps, mean_gap_length)

    return re.sub("[ACGT]+", misread, text)
