"""Stretches too noisy for extension, which stitching has left as an insertion and a deletion.

A variant caller would take those for real. So if their two sides are alike in length, they are
aligned from end to end, and that path is taken if it is better than chance.
"""

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, INSERTED, add_run, run_length, run_operation
from neoalign.mapping.candidates.paths import add_cigar
from neoalign.mapping.costs import is_noise
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

MOST_LOSS_A_BASE = 0.55
"""Of the score. The best alignment of unrelated bases loses about 0.7."""


class Noise(Struct):
    run: int
    """The number of its insertion, among the runs of all the candidates."""
    reference_start: int
    reference_end: int
    query_start: int
    query_end: int


@inline
def _is_noise_at(runs: Array, number: int) -> bool:
    inserted, deleted = runs[number], runs[number + 1]
    if run_operation(inserted) != INSERTED or run_operation(deleted) != DELETED:
        return False
    return is_noise(run_length(deleted), run_length(inserted))


def find_noise(candidates: Array, runs: Array, found: Array) -> int:
    """List the stretches, in the order of their runs, and count them."""
    count = 0
    for candidate in candidates:
        i, j = candidate.reference_start, candidate.query_start
        for number in range(candidate.first_run, candidate.first_run + candidate.run_count - 1):
            length = run_length(runs[number])
            if _is_noise_at(runs, number):
                noise = found[count]
                noise.run = number
                noise.reference_start = i
                noise.reference_end = i + run_length(runs[number + 1])
                noise.query_start = j
                noise.query_end = j + length
                count += 1
            i += 0 if run_operation(runs[number]) == INSERTED else length
            j += 0 if run_operation(runs[number]) == DELETED else length
    return count


def splice_noise(
    candidates: Array, runs: Array, noise: Array, cigars: Array, spliced: Array
) -> int:
    """Copy the candidates' runs, with these CIGARs for these stretches; returns the new number."""
    total = done = at = 0
    for candidate in candidates:
        path = spliced[total:]
        count = 0
        number = candidate.first_run
        while number < candidate.first_run + candidate.run_count:
            if done < len(noise) and noise[done].run == number:
                at, count = add_cigar(cigars, at, path, count)
                done += 1
                number += 2
            else:
                count = add_run(path, count, run_operation(runs[number]), run_length(runs[number]))
                number += 1
        candidate.first_run = total
        candidate.run_count = count
        total += count
    return total
