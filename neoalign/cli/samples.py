"""A small case of each common job, for `neoalign compile`. As a program, it runs one group."""

import functools
import gc
import io
import os
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import NamedTuple

import neoalign
from neoalign.compiler import store
from neoalign.compiler.kernels import State, compile_listeners
from neoalign.core.modes import ModeName
from neoalign.core.nucleotides import reverse_complement
from neoalign.mapping.reads import Options, in_pairs, placed_batches
from neoalign.readers.fastq_batches import fastq_batches
from neoalign.readers.sequences import entries
from neoalign.routes.planner import ROUTES, planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Pair
from neoalign.support.errors import collected_warnings
from neoalign.writers.sam_batches import SamOptions, batch_lines

_MODES: tuple[ModeName, ...] = ("global", "local")
_Job = Callable[[], object]

# No size here is tuned: each need only be large enough for its job to reach the usual kernels.
_GENOME_LENGTH = 40_000
_PROTEIN_LENGTH = 200
_PROTEIN_COUNT = 600
_COPY_COUNT = 200
"""So many copies of a query are scored side by side, as amplicons are."""
_FAMILY_SIZE = 5
_BASES_AN_ERROR = 12
_FLANK_LENGTH = 500
_NOISE_LENGTH = 1000


class _Samples(NamedTuple):
    dna: str
    copy: str
    """Of the DNA, with a long deletion and a long insertion."""
    proteins: list[str]


def _samples() -> _Samples:
    rng = random.Random(0)
    dna = "".join(rng.choices("ACGT", k=_GENOME_LENGTH))
    deleted = slice(9000, 9500)
    inserted = "".join(rng.choices("ACGT", k=3000))
    middle = _GENOME_LENGTH // 2
    copy = dna[: deleted.start] + dna[deleted.stop : middle] + inserted + dna[middle:]
    proteins = [
        "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=_PROTEIN_LENGTH))
        for _ in range(_PROTEIN_COUNT)
    ]
    return _Samples(dna, copy, proteins)


def _on_route(route: str, scoring: neoalign.Scoring, mode: ModeName, pair: Pair) -> None:
    planner = planner_for(Request.checked(scoring, mode=mode, engine="simd")._replace(route=route))
    planner.score(pair)
    planner.path(pair)


def _route_jobs(samples: _Samples) -> Iterator[_Job]:
    """Each route, on a problem of the kind that it is for."""
    genomes = Pair("", "", samples.dna, samples.copy)
    gene = samples.dna[:2000]
    read_in_gene = Pair("", "", gene, gene[500:650])
    unit_costs = neoalign.Scoring(0, -1, -1)
    blastn = neoalign.Scoring.preset("blastn")
    for route in ROUTES:
        scoring = unit_costs if route == "bits" else blastn
        pair = genomes if route == "tiles" else read_in_gene
        for mode in _MODES:
            yield functools.partial(_on_route, route, scoring, mode, pair)


def _with_errors(dna: str, step: int) -> str:
    """With the complement of one base in every `step`."""
    bases = list(dna)
    bases[::step] = reverse_complement(dna[::step])[::-1]
    return "".join(bases)


def _map_pairs_to_sam(dna: str) -> None:
    """As `map --paired --trim` does. The mate has too many errors for a seed, and is rescued."""
    mate = _with_errors(reverse_complement(dna[300:400]), _BASES_AN_ERROR)
    fastq = "".join(f"@r\n{read}\n+\n{'I' * len(read)}\n" for read in (dna[:100], mate))
    reads = in_pairs([entries(io.StringIO(fastq), fastq=fastq_batches)], ["the sample"])
    write = functools.partial(batch_lines, True, SamOptions(has_m_runs=True, has_md=True))
    list(placed_batches(neoalign.Reference(dna), reads, Options(paired=True, trim=True), write))


def _map_through_noise(dna: str) -> None:
    """On a circle, and with secondary mappings."""
    start = _FLANK_LENGTH
    end = start + _NOISE_LENGTH
    read = dna[:start] + _with_errors(dna[start:end], step=2) + dna[end : end + _FLANK_LENGTH]
    list(neoalign.map_reads(neoalign.Reference(dna, circular=True), read, secondary=1))


def _keep_an_index(dna: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        neoalign.Reference(dna, index=os.path.join(folder, "index"))


def _tree_with_fragments(dna: str) -> None:
    half = len(dna) // 2
    rows = [dna, dna[:half].ljust(len(dna), "-"), dna[half:].rjust(len(dna), "-")]
    with collected_warnings():
        neoalign.build_tree(rows)


def _check_clones(dna: str) -> None:
    """As `align` does: a primer, a read with poor ends, a whole plasmid, and a sample."""
    plasmid = dna[:3000]
    deleted = slice(300, 303)
    letters = plasmid[: deleted.start] + plasmid[deleted.stop : 600]
    read = neoalign.Record("read", "", letters, ("#" * 20).ljust(len(letters), "I"))
    inverted = slice(700, 900)
    middle = reverse_complement(plasmid[inverted])
    clone = middle + plasmid[inverted.stop :] + plasmid[: inverted.start]
    neoalign.compare(plasmid, [plasmid[100:120], read, clone], circular=True)
    neoalign.compare(plasmid, clone, circular=True, whole=True)
    neoalign.compare(read, read)
    neoalign.compare(plasmid, {"clone": [read, clone, clone]}, circular=True)


def _mapping_jobs(samples: _Samples) -> Iterator[_Job]:
    dna = samples.dna
    before_gap = dna[:99]
    after_gap = dna[102:200]
    yield lambda: list(neoalign.map_reads(dna, [samples.copy, before_gap + after_gap]))
    yield functools.partial(_map_pairs_to_sam, dna)
    yield functools.partial(_map_through_noise, dna)
    yield functools.partial(_keep_an_index, dna)
    yield functools.partial(_check_clones, dna)


def _search_jobs(samples: _Samples) -> Iterator[_Job]:
    dna, copy, proteins = samples
    yield lambda: neoalign.score_all(proteins[:2], proteins, mode="local")
    yield lambda: neoalign.score_all([dna[:300]], [dna[:300]] * _COPY_COUNT, mode="local")
    yield lambda: list(neoalign.search(proteins[0], proteins, evalue=1e-5))
    yield lambda: list(neoalign.search(proteins[0], proteins, method="seeded"))
    yield lambda: list(neoalign.search(proteins[0], proteins, method="fast"))
    yield lambda: list(neoalign.search(dna[:500], [copy], max_hsps=0))
    yield lambda: list(neoalign.search(dna[:300], [dna[:300]] * _COPY_COUNT, max_hits=1))
    yield lambda: list(neoalign.search(dna[:20], [dna]))
    yield lambda: neoalign.render(neoalign.search(dna[:20], [dna], max_edits=2), "blast")
    yield lambda: list(neoalign.search(dna[:900], proteins))
    yield lambda: list(neoalign.search(proteins[0], [dna], translate="database"))
    yield lambda: neoalign.compare(proteins[0], proteins[0][:150])


def _add_genomes(dna: str) -> None:
    """Close rows with gaps and short ends, and a distant one."""
    middle = len(dna) // 2
    shortened = [dna[:middle] + dna[middle + k :] for k in range(1, _FAMILY_SIZE)]
    neoalign.align_multiple(shortened, to=dna)
    neoalign.align_multiple(["GATTACAGATTACAGATTACA"], to=dna)


def _family_jobs(samples: _Samples) -> Iterator[_Job]:
    family = samples.proteins[:_FAMILY_SIZE]
    yield lambda: neoalign.align_multiple(family, method="fast")
    yield lambda: neoalign.build_tree(neoalign.align_multiple(family), method="me")
    yield functools.partial(_tree_with_fragments, samples.dna)
    yield functools.partial(_add_genomes, samples.dna)


def _clz_jobs(samples: _Samples) -> Iterator[_Job]:
    left = samples.dna[:300]
    right = samples.copy[100:400]
    for mode in _MODES:
        yield functools.partial(neoalign.align, left, right, mode=mode, method="clz")


def _other_jobs(samples: _Samples) -> Iterator[_Job]:
    dna, copy, proteins = samples
    yield lambda: neoalign.count_optimal(dna[:50], copy[:40])
    yield lambda: neoalign.edit_script("kitten", "sitting")
    yield lambda: neoalign.edit_script("caf\u00e9", "cafe")
    yield lambda: neoalign.chain(dna[:500], copy[:500])
    yield lambda: neoalign.chain(proteins[0], proteins[0])
    yield lambda: neoalign.mums(dna, copy, chain=True)
    yield lambda: neoalign.longest_common_substring(dna, copy)
    yield lambda: neoalign.lcp_array(dna, neoalign.suffix_array(dna))
    yield lambda: neoalign.inverse_bwt(neoalign.bwt(dna))


GROUPS = {
    "routes": _route_jobs,
    "mapping": _mapping_jobs,
    "search": _search_jobs,
    "families": _family_jobs,
    "others": _other_jobs,
    "clz": _clz_jobs,
}
"""The jobs of a group share most of their code. The routes come first, for the others use them."""


def _stop_unless_stored() -> None:
    if store.problems:
        sys.exit(f"the kernels are not stored, as {store.problems[0]}")


def run(group: str) -> None:
    """It ends the process, with the reason, as soon as a kernel cannot be stored."""
    gc.disable()  # the compiler makes millions of objects that last
    State.eager = True
    compile_listeners.append(_stop_unless_stored)
    for job in GROUPS[group](_samples()):
        job()
    _stop_unless_stored()
    gc.freeze()


if __name__ == "__main__":
    run(sys.argv[1])
