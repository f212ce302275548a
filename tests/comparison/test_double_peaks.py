"""Heterozygous and mixed traces, beside clean and poor ones."""

import io
import random

import numpy as np
import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from Bio.Seq import reverse_complement

from neoalign import Record, Trace, compare, read, render
from neoalign.comparison.placement.reading import reading_of
from neoalign.core.features import Traced
from tests.comparison.planted import other
from tests.traces import abif, noise, plain, scf, simulated


def bases(count, seed):
    return "".join(random.Random(seed).choices("ACGT", k=count))


GENE = bases(1500, "gene")
CLONE = GENE[100:900]
HALF, QUARTER = (1, 1), (3, 1)


def record_of(trace, write=abif, name="well"):
    return next(read(io.BytesIO(write(trace, name))))


def unscored(trace):
    return trace._replace(scores=0 * trace.scores)


def judged(trace, reference=GENE, **options):
    return compare(reference, record_of(trace), **options).samples[0]


def sure(sample):
    return [each for each in sample.differences if not each.doubtful]


def applied(text, difference):
    end = difference.position + len(difference.ref)
    assert text[difference.position : end] == difference.ref
    return text[: difference.position] + difference.alt + text[end:]


def of_alleles(alleles, shares, seed):
    """On the forward strand for an even seed, and on the reverse for an odd one."""
    templates = [reverse_complement(each) if seed % 2 else each for each in alleles]
    return simulated(templates[0][:800], *templates[1:], shares=shares, seed=seed)


def finds_base(shares, seed):
    rng = random.Random(seed)
    gene = bases(800, seed)
    position = rng.randrange(60, 550)
    position = 799 - position if seed % 2 else position
    second = rng.choice([base for base in "ACGT" if base != gene[position]])
    mutant = gene[:position] + second + gene[position + 1 :]
    sample = judged(of_alleles([gene, mutant], shares, seed), gene)
    found = [
        (each.kind, each.position, set(ambiguous_dna_values[each.alt])) for each in sure(sample)
    ]
    wanted = "heterozygous base", position, {gene[position], second}
    return sample.verdict == "mixed" and found == [wanted]


def finds_gap(shares, size, seed):
    gene = bases(1100, seed)
    position = random.Random(seed).randrange(100, 400) + (550 if seed % 2 else 0)
    mutant = gene[:position] + bases(max(size, 0), -seed - 1) + gene[position + max(-size, 0) :]
    sample = judged(of_alleles([gene, mutant], shares, seed), gene)
    kind = "heterozygous insertion" if size > 0 else "heterozygous deletion"
    found = [(each.kind, applied(gene, each)) for each in sure(sample)]
    return sample.verdict == "mixed" and found == [(kind, mutant)]


def is_called_mixed(seed):
    rng = random.Random(seed)
    trace = simulated(
        bases(rng.randrange(300, 1100), seed),
        seed=seed,
        noise=rng.choice([0.005, 0.015, 0.03, 0.06]),
        fades_at=rng.randrange(400, 1000),
        blob=rng.choice([None, rng.randrange(50, 130)]),
    )
    return bool(reading_of(record_of(trace), True).mixed)


@pytest.mark.parametrize("shares", [HALF, QUARTER, QUARTER[::-1]])
def test_a_heterozygous_base_is_found(shares):
    assert sum(finds_base(shares, seed) for seed in range(20)) >= (20 if shares == HALF else 19)


@pytest.mark.parametrize("shares", [HALF, QUARTER, QUARTER[::-1]])
@pytest.mark.parametrize("size", [-120, -10, -2, -1, 1, 3, 12])
def test_a_heterozygous_gap_is_sized_and_placed(shares, size):
    assert finds_gap(shares, size, 0) and finds_gap(shares, size, 1)


@pytest.mark.parametrize("width", [0.15, 0.25, 0.35])
@pytest.mark.parametrize("noise", [0, 0.04])
@pytest.mark.parametrize("major", [0.75, 1])
def test_a_quarter_is_found_under_white_noise_and_crosstalk(width, noise, major):
    def kinds(*templates, shares):
        trace = plain(*templates, shares=shares, noise=noise, width=width)
        return [each.kind for each in judged(unscored(trace)).differences]

    mutant = CLONE[:300] + reverse_complement(CLONE[300]) + CLONE[301:]
    assert kinds(CLONE, mutant, shares=(major, 0.25)) == ["heterozygous base"]
    assert kinds(CLONE, GENE[100:400] + GENE[403:], shares=(major, 0.25)) == [
        "heterozygous deletion"
    ]
    assert judged(plain(CLONE, shares=(major,), noise=noise, width=width)).verdict == "agrees"


@pytest.mark.parametrize("seed", [0, 1])
def test_two_alleles_that_both_differ_are_one_difference(seed):
    gene = GENE[:800]
    others = [base for base in "ACGT" if base != gene[400]][:2]
    alleles = [gene[:400] + base + gene[401:] for base in others]
    (found,) = judged(of_alleles(alleles, HALF, seed)).differences
    assert (found.kind, found.position) == ("heterozygous base", 400)
    assert set(ambiguous_dna_values[found.alt]) == set(others)


@pytest.mark.parametrize("width", [2, 3, 4])
def test_a_stray_peak_between_two_bases_is_no_allele(width):
    trace = simulated(CLONE)
    dye = next(row for row, base in enumerate("ACGT") if base not in CLONE[200:202])
    distances = np.arange(trace.channels.shape[1]) - trace.peaks[200:202].mean()
    trace.channels[dye] += (1000 * np.exp(-0.5 * (distances / width) ** 2)).astype(int)
    assert judged(trace).verdict == "agrees"


def test_a_long_insertion_is_sized():
    (found,) = sure(judged(simulated(CLONE, CLONE[:200] + bases(90, 1) + CLONE[200:])))
    assert (found.kind, len(found.alt)) == ("heterozygous insertion", 90)


def test_each_allele_may_have_a_gap_of_its_own():
    alleles = GENE[:300] + GENE[307:], GENE[:303] + GENE[305:]
    sample = judged(of_alleles(alleles, HALF, 0))
    assert {applied(GENE, each) for each in sure(sample)} == set(alleles)


def test_a_gap_across_the_origin_of_a_circle():
    circle = GENE[405:] + GENE[:405]
    (found,) = sure(judged(simulated(CLONE, CLONE[:300] + CLONE[310:]), circle, circular=True))
    assert len(found.ref) == 10 and found.position > 1490


def test_a_changed_codon_is_three_heterozygous_bases():
    mutant = CLONE[:300] + CLONE[300:303].translate(str.maketrans("ACGT", "CATG")) + CLONE[303:]
    assert [each.position for each in sure(judged(simulated(CLONE, mutant)))] == [400, 401, 402]


@pytest.mark.parametrize("shares", [HALF, QUARTER])
def test_second_bases_that_crowd_together_do_not_hide_each_other(shares):
    changed = "".join(map(other, CLONE[300:308]))
    sample = judged(simulated(CLONE, CLONE[:300] + changed + CLONE[308:], shares=shares))
    assert sample.verdict == "mixed"
    assert [each.position for each in sample.differences] == list(range(400, 408))


def test_under_one_clean_trace_in_a_hundred_is_called_mixed():
    assert sum(map(is_called_mixed, range(150))) <= 1


@pytest.mark.slow
def test_the_rates_over_many_traces():
    assert sum(map(is_called_mixed, range(1000, 2000))) < 10
    assert sum(finds_base(HALF, seed) for seed in range(200)) >= 196
    assert sum(finds_base(QUARTER, seed) for seed in range(200)) >= 170


POOL = [CLONE[:300] + CLONE[300 + size :] for size in (1, 2, 4, 7, 11, 16)]
MIXTURES = {
    "two clones throughout": ([bases(800, 1), CLONE], HALF),
    "two inserts": ([CLONE, CLONE[:300] + bases(500, 1)], HALF),
    "a rarer insert": ([CLONE, CLONE[:300] + bases(500, 1)], QUARTER),
    "two short inserts": ([CLONE, CLONE[:200] + bases(90, 1) + CLONE[290:]], HALF),
}


@pytest.mark.parametrize("name", MIXTURES)
def test_a_mixture_is_mixed_and_has_no_sure_difference(name):
    templates, shares = MIXTURES[name]
    for seed in range(2):
        trace = simulated(*templates, shares=shares, seed=seed)
        sample = judged(unscored(trace) if seed else trace)
        assert (sample.verdict, sure(sample)) == ("mixed", [])


@pytest.mark.parametrize(
    ("shares", "sizes"),
    [((5, 3, 2), (1, 2)), ((4, 2, 2, 1, 1), (1, 4, 7, 16)), ((0, 6, 4), (2, 11))],
)
def test_a_pool_is_taken_apart(shares, sizes):
    alleles = [CLONE[:300] + CLONE[300 + size :] for size in sizes]
    sample = judged(simulated(CLONE[:700], *alleles, shares=shares))
    found = {len(each.ref): each.fraction for each in sample.differences if not each.alt}
    wanted = {size: share / sum(shares) for size, share in zip(sizes, shares[1:], strict=True)}
    assert sample.verdict == "mixed" and found == pytest.approx(wanted, abs=0.04)
    (pool,) = sample.to_dict()["pools"]
    assert pool["fit"] > 0.9 and pool["share"] == pytest.approx(sum(wanted.values()), abs=0.05)


def test_a_pool_of_rare_alleles_is_mixed_though_none_is_sure():
    sample = judged(simulated(CLONE, *POOL, shares=(14, 1, 1, 1, 1, 1, 1)))
    assert (sample.verdict, sure(sample)) == ("mixed", [])
    assert {len(each.ref) for each in sample.differences} == {1, 2, 4, 7, 11, 16}


@pytest.mark.parametrize("shares", [HALF, QUARTER, QUARTER[::-1]])
def test_the_main_sequence_is_read_through_a_mixed_stretch(shares):
    trace = simulated(CLONE, CLONE[:150] + CLONE[157:], shares=shares)
    places = range(330, 560, 45)
    changed = "".join(other(base) if k in places else base for k, base in enumerate(GENE))
    sample = judged(trace, changed)
    listed = {
        (each.position, each.alt): each.doubtful
        for each in sample.differences
        if each.kind == "substitution"
    }
    wanted = {(k, GENE[k]) for k in places}
    assert len(wanted & listed.keys()) >= (4 if shares == HALF else 6)
    surely = {change for change, doubtful in listed.items() if not doubtful}
    assert surely <= wanted and len(surely) >= (0 if shares == HALF else 3)


@pytest.mark.parametrize(("share", "verdict"), [(0.1, "agrees"), (0.3, "mixed")])
def test_an_even_second_signal_is_background_below_a_fifth(share, verdict):
    sample = judged(simulated(CLONE, GENE[101:901], shares=(1 - share, share)))
    assert (sample.verdict, sure(sample)) == (verdict, [])
    assert sample.covered * len(GENE) > 450
    assert sample.to_dict()["background"] == {"well": pytest.approx(share, abs=0.05)}


def test_an_allele_is_measured_above_an_echo():
    mutant = CLONE[:300] + other(CLONE[300]) + CLONE[301:]
    (found,) = judged(simulated(CLONE, mutant, GENE[101:901], shares=(6, 3, 1))).differences
    assert (found.position, found.fraction) == (400, pytest.approx(1 / 3, abs=0.1))


@pytest.mark.parametrize("is_on_both_strands", [False, True])
def test_the_other_strand_has_a_say(is_on_both_strands):
    clone = CLONE[:600]
    mutant = clone[:300] + other(clone[300]) + clone[301:]
    templates = [clone, mutant] if is_on_both_strands else [clone]
    forward = record_of(simulated(clone, mutant, shares=(2, 1)), name="F")
    turned = map(reverse_complement, templates)
    reverse = record_of(simulated(*turned, shares=(2, 1)[: len(templates)], seed=1), name="R")
    (sample,) = compare(GENE, {"clone": [forward, reverse]}).samples
    (found,) = sample.differences
    assert (found.position, found.depth) == (400, 2)
    if is_on_both_strands:
        assert (sample.verdict, found.doubtful, found.queries) == ("mixed", False, ("F", "R"))
        assert found.fraction == pytest.approx(1 / 3, abs=0.1)
    else:
        assert (sample.verdict, found.doubtful, found.denied_by) == ("agrees", True, ("R",))


@pytest.mark.parametrize("shares", [HALF, QUARTER[::-1]])
def test_a_gap_that_both_strands_show_is_listed_once(shares):
    alleles = CLONE[:600], CLONE[:300] + CLONE[304:600]
    turned = [reverse_complement(each) for each in alleles]
    reads = [
        record_of(simulated(*each, shares=shares), name=each[0][:4]) for each in (alleles, turned)
    ]
    (sample,) = compare(GENE, {"clone": reads}).samples
    (found,) = sure(sample)
    assert applied(GENE, found) == GENE[:400] + GENE[404:] and len(found.queries) == 2
    assert found.fraction == pytest.approx(shares[1] / sum(shares), abs=0.05)


def test_a_peak_no_taller_than_the_strays_is_not_believed():
    trace = simulated(CLONE, noise=0.04)
    here = trace.peaks[300]
    trace.channels[:, here - 6 : here + 7] //= 6
    called = trace.sequence[:300] + other(CLONE[300]) + trace.sequence[301:]
    assert judged(trace._replace(sequence=called, scores=np.full(800, 40))).verdict == "agrees"


def test_the_end_of_a_pcr_product_is_no_mixture():
    trace = simulated(CLONE, CLONE[:400] + bases(400, 1))
    trace.channels[:, trace.peaks[400] - 6 :] //= 25
    assert judged(trace).verdict == "agrees"


def test_a_trace_beside_its_control_is_compared_with_that():
    control = record_of(simulated(CLONE, seed=1), name="z_control")
    edited = record_of(simulated(CLONE, CLONE[:300] + CLONE[305:], shares=(3, 2)), name="a_edited")
    for pair in ([control, edited], [edited, control]):
        (sample,) = compare(*pair).samples
        assert (sample.name, sample.reference, sample.verdict) == ("a_edited", "z_control", "mixed")
        assert [(len(each.ref), each.alt) for each in sure(sample)] == [(5, "")]


def test_two_traces_of_one_strand_are_not_merged_without_a_word():
    first, second = (record_of(simulated(CLONE, seed=k), name=f"x_{k}") for k in range(2))
    assert "taken as one sample" in render(compare(first, second), "summary").replace("\n", " ")
    reverse = record_of(simulated(reverse_complement(CLONE)), name="x_R")
    assert compare(first, reverse).samples[0].to_dict()["cautions"] == []


@pytest.mark.parametrize("length", [20, 21, 45])
@pytest.mark.parametrize("order", ["forward", "backward", "equal"])
def test_odd_peaks_are_no_error(length, order):
    trace = simulated(CLONE[:length])
    peaks = {"forward": trace.peaks, "backward": trace.peaks[::-1], "equal": 0 * trace.peaks}
    record = Traced("well", "", trace.sequence, None, Trace(trace.channels, peaks[order]))
    assert compare(GENE, record).samples[0].verdict in ("failed", "unrelated", "agrees")


@pytest.mark.parametrize("slipped", [0.1, 0.2, 0.3])
def test_stutter_is_no_mixture(slipped):
    clone = CLONE[:250] + "C" + "A" * 12 + "G" + CLONE[250:]
    sample = judged(simulated(clone, stutter=slipped), GENE[:100] + clone)
    assert (sample.verdict, sure(sample)) == ("agrees", [])


def test_a_blob_of_dye_is_no_difference():
    assert {judged(simulated(CLONE, blob=80, seed=seed)).verdict for seed in range(8)} == {"agrees"}


def test_a_trace_without_qualities_is_judged_by_its_peaks():
    trace = unscored(simulated(GENE[:1200], fades_at=700))
    assert sum(a != b for a, b in zip(trace.sequence, GENE, strict=False)) > 50
    sample = judged(trace)
    assert sample.verdict == "agrees" and sample.covered > 0.35
    mutant = CLONE[:300] + CLONE[301:]
    assert judged(unscored(simulated(mutant))).verdict == "differs"


@pytest.mark.parametrize("score", [None, 0, 40])
def test_noise_has_failed_whatever_its_qualities_say(score):
    for seed in range(5):
        trace = noise(seed=seed)
        if score is not None:
            trace = trace._replace(scores=np.full(500, score))
        assert judged(trace).verdict == "failed"


def test_scf_gives_the_same_answer():
    trace = simulated(CLONE, CLONE[:200] + CLONE[210:])
    assert compare(GENE, record_of(trace, scf)).samples[0].differences == judged(trace).differences


def test_qualities_that_are_all_zero_are_none():
    reading = reading_of(Record("read", "", CLONE, "!" * len(CLONE)), True)
    assert (reading.record.quality, reading.is_failed, reading.end) == (None, False, len(CLONE))


def test_good_bases_beyond_a_poor_dip_are_read():
    mutant = CLONE[:700] + CLONE[705:]
    read = Record("read", "", mutant, "I" * 550 + "#" * 95 + "I" * 150)
    assert compare(GENE, read).samples[0].verdict == "differs"
