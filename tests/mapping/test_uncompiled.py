"""A small job is mapped without compiling, and gives just what the machine code gives."""

import contextlib
import os
import sys

import pytest
from Bio.Seq import reverse_complement
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign.compiler import kernels
from tests.mapping import samples
from tests.mapping.laws import parts_of
from tests.oracle import EXAMPLES, ROOT, example
from tests.peers import run

makers = st.builds(
    samples.Maker, st.integers(0, 2**32), st.sampled_from([0, 0.01, 0.1]), st.just(200)
)


@contextlib.contextmanager
def running(as_machine_code):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels.State, "eager", as_machine_code)
        patch.setattr(kernels, "have_kernels", lambda: as_machine_code)
        yield


@settings(max_examples=40)
@given(st.sampled_from(samples.KINDS), makers, st.booleans())
def test_any_kind_of_query(kind, make, circular):
    sample = make.read(kind(make))
    with running(as_machine_code=False):
        interpreted = parts_of(sample.reference, sample.query, circular)
    with running(as_machine_code=True):
        assert interpreted == parts_of(sample.reference, sample.query, circular)


def test_trimmed_pairs_from_fastq_to_sam(cli, tmp_path):
    genome = example("mito_orang").upper()
    quality = "#" * 5 + "I" * 95
    with open(tmp_path / "pairs.fq", "w") as fastq:
        for start in range(0, 12_000, 500):
            insert = genome[start : start + 300]
            fastq.write(f"@p{start}/1\n{insert[:100]}\n+\n{quality}\n")
            fastq.write(f"@p{start}/2\n{reverse_complement(insert)[:100]}\n+\n{quality}\n")
    words = "map", EXAMPLES / "mito_human.fa", "pairs.fq", "--paired", "--trim"
    with running(as_machine_code=False):
        interpreted = cli(*words)
    with running(as_machine_code=True):
        assert interpreted == cli(*words)
    assert interpreted.out.count("\t=\t") > 20


def test_the_tutorials_clone_and_genomes_need_no_compiler(tmp_path):
    code = """
import sys
from neoalign.cli.commands import run
run(sys.argv[1:])
print("numba" in sys.modules)"""
    variables = os.environ | {"NEOALIGN_CACHE_DIR": str(tmp_path)}
    for words in ("align plasmid.gb reads.fq", "map mito_human.fa mito_orang.fa"):
        command, *names = words.split()
        files = [EXAMPLES / name for name in names]
        done = run(sys.executable, "-c", code, command, *files, cwd=ROOT, env=variables)
        assert done.stdout.endswith("\nFalse\n")


def test_one_pair_compiles_only_the_steps_that_repay_it(monkeypatch):
    for name, value in {"eager": False, "one_pair": True, "seconds_without": 0}.items():
        monkeypatch.setattr(kernels.State, name, value)
    assert kernels.runner(2) is kernels.compiled
    assert kernels.runner(0.1) is not kernels.compiled
    assert all(kernels.patient_runner(1) is not kernels.compiled for _ in range(10))
    assert kernels.patient_runner(60) is kernels.runner(0.1) is kernels.compiled
