"""References and queries that differ in a known way: a function makes each kind."""

import math
import random
from typing import NamedTuple

from Bio.Seq import reverse_complement

from tests.simulation import DNA, on_either_strand, with_errors


class Stretch(NamedTuple):
    """Bases of a query that are one alignment, and where on the reference it starts and ends."""

    text: str
    start: int
    end: int
    strand: str = "+"


class Sample(NamedTuple):
    reference: str
    stretches: list[Stretch]
    events: int | None = None
    """Without errors, the most gaps and mismatches that its alignments may have."""
    is_ambiguous: bool = False
    """Whether the query can as well be cut up in another way."""

    @property
    def query(self):
        return "".join(stretch.text for stretch in self.stretches)


class Maker:
    """Draws the ingredients of a sample that will be read with a share of errors."""

    def __init__(self, seed, errors, longest):
        self.rng = random.Random(seed)
        self.errors = errors
        self.longest = longest

    def size(self, least, most=None):
        """Every order of magnitude is as likely."""
        most = max(least, most or self.longest)
        return round(math.exp(self.rng.uniform(math.log(least), math.log(most))))

    def bases(self, least, most=None):
        return DNA.random(self.rng, self.size(least, most))

    def flank(self, skipped=0):
        """Unique bases, enough to be found in spite of the errors, and to earn a skip."""
        earning = min(4 * skipped, 600 + skipped) / (2 - 8 * self.errors)
        return self.bases(70 + round(5000 * self.errors + earning))

    def copy(self, text, divergence):
        return with_errors(self.rng, text, divergence)

    def read(self, sample):
        """The sample with errors in its query."""
        noisy = [each._replace(text=self.copy(each.text, self.errors)) for each in sample.stretches]
        return sample._replace(stretches=noisy, events=None if self.errors else sample.events)


def _between_flanks(make, old, new, events=None, skipped=0):
    """One alignment, in the middle of which the query has `new` for the reference's `old`."""
    before, left = make.bases(1), make.flank(skipped)
    right, after = make.flank(skipped), make.bases(1)
    covered = left + old + right
    whole = Stretch(left + new + right, len(before), len(before) + len(covered))
    return Sample(before + covered + after, [whole], events)


def plain(make):
    return _between_flanks(make, "", "", events=0)


def deletion(make):
    old = make.bases(1, 10 * make.longest)
    return _between_flanks(make, old, "", events=1, skipped=len(old))


def insertion(make):
    return _between_flanks(make, "", make.bases(1), events=1)


def replacement(make):
    old = make.bases(5)
    return _between_flanks(make, old, make.bases(5), skipped=len(old))


def tandem_duplication(make):
    unit = make.bases(2)
    return _between_flanks(make, unit, unit * make.rng.choice([2, 2, 2, 3, 5]), events=1)


def tandem_loss(make):
    unit = make.bases(2)
    old = unit * make.rng.choice([2, 2, 3, 5])
    return _between_flanks(make, old, unit, events=1, skipped=len(old) - len(unit))


def burst_of_noise(make):
    stretch = make.bases(20, min(make.longest, 2000))
    return _between_flanks(make, stretch, make.copy(stretch, make.rng.uniform(0.25, 0.7)))


def _unknown(make, stretch):
    """A run of N for a stretch: as long, as masking leaves it, or not, as in a scaffold."""
    return "N" * make.rng.choice([len(stretch), make.size(10)])


def unknown_in_query(make):
    stretch = make.bases(1)
    return _between_flanks(make, stretch, _unknown(make, stretch))


def unknown_in_reference(make):
    stretch = make.bases(1)
    return _between_flanks(make, _unknown(make, stretch), stretch)


def short_tandem_repeat(make):
    unit = make.bases(1, 12)
    most = make.longest // len(unit)
    old, new = unit * make.size(3, most), unit * make.size(3, most)
    return _between_flanks(make, old, new, events=1, skipped=max(len(old) - len(new), 0))


def long_tandem_repeat(make):
    """A satellite, whose copies may differ. The query lacks some of them."""
    unit = make.bases(20, 400)
    divergence = make.rng.choice([0, 0.02])
    count = make.size(2, 10 * make.longest // len(unit))
    copies = [make.copy(unit, divergence) for _ in range(count)]
    first, end = sorted(make.rng.choices(range(count + 1), k=2))
    old, new = "".join(copies), "".join(copies[:first] + copies[end:])
    return _between_flanks(make, old, new, None if divergence else 1, len(old) - len(new))


def telomere(make):
    unit = make.rng.choice(["TTAGGG", "TTTAGGG", "TTAGG"])
    count = make.size(60, make.longest // 2)
    repeat = unit * make.rng.randint(60, count)
    skipped = make.bases(100, len(repeat) // 4) * make.rng.randrange(2)
    arm = make.flank(len(skipped))
    whole = Stretch(arm + repeat, 0, len(arm + skipped + repeat))
    # Beyond a gap, errors can make another of the repeat's diagonals the best that is tried.
    is_ambiguous = bool(skipped and make.errors)
    return Sample(arm + skipped + unit * count, [whole], events=1, is_ambiguous=is_ambiguous)


def _family(make):
    """A repeat, and a stretch of a genome with few or hundreds of copies of it."""
    repeat = make.bases(100, 600)
    divergence = make.rng.choice([0, 0.01, 0.1])
    genome = ""
    for _ in range(make.rng.choice([1, 3, 20, 200])):
        copy, _ = on_either_strand(make.rng, make.copy(repeat, divergence))
        genome += make.bases(20, 200) + copy
    return repeat, genome


def interspersed_repeat(make):
    repeat, others = _family(make)
    sample = _between_flanks(make, repeat, repeat, events=0)
    return sample._replace(reference=sample.reference + others)


def new_copy_of_a_repeat(make):
    repeat, others = _family(make)
    sample = _between_flanks(make, "", repeat, events=1)
    return sample._replace(reference=sample.reference + others)


def _inverted(make, middle, repeat):
    left, right = make.flank() + repeat, reverse_complement(repeat) + make.flank()
    start, end = len(left), len(left + middle)
    stretches = [
        Stretch(left, 0, start),
        Stretch(reverse_complement(middle), start, end, "-"),
        Stretch(right, end, end + len(right)),
    ]
    return Sample(left + middle + right, stretches, events=0, is_ambiguous=bool(repeat))


def inversion(make):
    return _inverted(make, make.bases(30 + round(3000 * make.errors)), "")


def inversion_between_repeats(make):
    return _inverted(make, make.flank(), make.bases(20))


def inverted_repeat(make):
    repeat = make.bases(20)
    hairpin = repeat + make.bases(1) + reverse_complement(repeat)
    return _between_flanks(make, hairpin, hairpin, events=0)


def join(make):
    """Two pieces that do not continue each other: the second lies further back, or is turned."""
    first, second = make.flank(), make.flank()
    strand = make.rng.choice("+-")
    before = make.bases(1) + second + make.bases(100)
    start = before.index(second)
    text = second if strand == "+" else reverse_complement(second)
    stretches = [
        Stretch(first, len(before), len(before + first)),
        Stretch(text, start, start + len(second), strand),
    ]
    return Sample(before + first + make.bases(1), stretches, events=0, is_ambiguous=strand == "+")


def transposition(make):
    first, second = make.flank(), make.flank()
    sample = _between_flanks(make, first + second, second + first, events=3)
    return sample._replace(is_ambiguous=True)


KINDS = [
    plain,
    deletion,
    insertion,
    replacement,
    tandem_duplication,
    tandem_loss,
    burst_of_noise,
    unknown_in_query,
    unknown_in_reference,
    short_tandem_repeat,
    long_tandem_repeat,
    telomere,
    interspersed_repeat,
    new_copy_of_a_repeat,
    inversion,
    inversion_between_repeats,
    inverted_repeat,
    join,
    transposition,
]
