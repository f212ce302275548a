"""The thesis's commands, in process."""

import json
import re
from pathlib import Path

import pytest

from tests.oracle import EXAMPLES
from tests.peers import NEOBIO_DATA, NEOBIO_JAR, needs, run

PROTEINS = EXAMPLES / "thesis_protein_a.fa", EXAMPLES / "thesis_protein_b.fa"
DNA = EXAMPLES / "thesis_dna_a.fa", EXAMPLES / "thesis_dna_b.fa"
GLOBINS = EXAMPLES / "hba_human.fa", EXAMPLES / "hbb_human.fa"
FIGURE_3_5 = """Alignment:
MVHLGPKKPQARKGSMADVPKELMDEIHQLEDMFTVDSETLRKVVKHFIDELNKGLTKKGGN--
MVHLG    QARKGSM  VPKELM +I   E +FTV +ETL+ V KHFI EL KGL+KKGGN\x20\x20
MVHLG----QARKGSM--VPKELMQQIENFEKIFTVPTETLQAVTKHFISELEKGLSKKGGNIP
Score: 179
"""


@pytest.mark.parametrize("words", ["CLZG M blosum62.txt", "nw m BLOSUM62 --threads 2"])
def test_figure_3_5(cli, words):
    command, *rest = words.split()
    assert cli(command, *PROTEINS, *rest) == (0, FIGURE_3_5, "")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("NW", "Score: 5"),
        ("SW S 1 -1 -1", "Score: 6"),
        ("CLZL s 2 -.5 -1e0", "Score: 15.0"),
        ("NW S 2 -3 --gap-extend -2 --gap-open -5", "Score: 4"),
        ("NW --preset blastn --free-ends", "Score: 7"),
        ("SW --strand both", "Score: 6\nStrand: +"),
    ],
)
def test_schemes(cli, words, expected):
    command, *rest = words.split()
    assert cli(command, *DNA, *rest, "--score-only") == (0, expected + "\n", "")


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("NW missing.fa asis:A", 1, "missing.fa: no such file"),
        ("NW ACGT asis:A", 1, "type asis:ACGT"),
        ("NW empty.fa asis:A", 1, "empty.fa holds no sequence"),
        ("NW asis:A asis:A M ragged.txt", 1, "ragged.txt, line 2"),
        ("NW asis:AE asis:A M EDNAFULL --gap -1", 1, "seq1, position 2: 'E'"),
        ("NW asis:A asis:A -o nowhere/out", 1, "cannot be written"),
        ("NW asis:AA asis:AA --max-cells 3", 1, "--max-cells inf"),
        ("NW asis:A asis:A S 1 -1", 2, "is no scoring scheme"),
        ("NW asis:A asis:A S 1 x -1", 2, "MISMATCH is 'x'"),
        ("NW asis:A asis:A --gap-open 5", 2, "type -5"),
        ("NW asis:A asis:A --max-memory big", 2, "--max-memory is 'big'"),
        ("NW asis:A asis:A --format bam", 2, "choose from classic"),
        ("NW asis:A asis:A --formt sam", 2, "--formt"),
        ("NW asis:A asis:A --count --engine x", 2, "unknown engine"),
        ("NW asis:A asis:A --top 2", 2, "use SW"),
        ("CLZL asis:A asis:A --gap-open -1", 2, "use SW"),
        ("NW - -", 2, "only one input"),
        ("NW asis:A", 2, "SEQ2"),
        ("BLAST a b", 2, "BLAST"),
    ],
)
def test_mistakes_get_one_line(cli, words, code, message):
    Path("empty.fa").touch()
    Path("ragged.txt").write_text(" A C\nA 1 2 3\n")
    outcome = cli(*words.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (code, "", 1)
    assert message in outcome.err


def test_several_records(cli):
    Path("two.fa").write_text(">a\nAC\n>b\nGT\n")
    each = cli("NW", "two.fa", "-", "--score-only", stdin=b">c\nAC\n>d\nGT\n").out
    assert each == "a\tc\tScore: 2\na\td\tScore: -2\nb\tc\tScore: -2\nb\td\tScore: 2\n"
    assert re.findall("# .*", cli("NW", "two.fa", "two.fa", "--paired").out) == [
        "# a vs a",
        "# b vs b",
    ]
    assert cli("NW", "two.fa", "asis:ACGT", "--join-records").out.endswith("Score: 4\n")
    assert cli("NW", "two.fa", "asis:AC", "-f", "sam").out.count("@SQ") == 2
    uneven = cli("NW", "two.fa", "asis:AC", "--paired")
    assert uneven.code == 1 and "Score: 2" in uneven.out and "'b', has no partner" in uneven.err


def test_a_file_is_replaced_only_on_success(cli, tmp_path):
    Path("out").write_text("before")
    assert cli("NW", "asis:A", "-", "-o", "out", stdin=b">a\nA\n>b\nA\n>c\nA1\n").code == 1
    assert Path("out").read_text() == "before" and len(list(tmp_path.iterdir())) == 1
    assert cli("NW", *PROTEINS, "M", "blosum62", "-o", "out") == (0, "", "")
    assert Path("out").read_text() == FIGURE_3_5


def test_alternatives(cli):
    assert cli("NW", *DNA, "--count").out == "Optimal alignments: 2\n"
    assert cli("NW", *DNA, "--all-optimal").out.count("Score: 5") == 2
    capped = cli("NW", *DNA, "--all-optimal", "--max-alignments", 1)
    assert capped.out.count("Score") == 1 and "more than 1" in capped.err
    top = cli("SW", *DNA, "--top", 3, "-f", "json").out
    assert [json.loads(line)["score"] for line in top.splitlines()] == [6, 5, 2]
    table = cli("NW", "asis:GC", "asis:G", "--show-table").out
    assert table.startswith("    -   G\n-  [0] -1\nG  -1  [1]\nC  -2  [0]\n")


def test_factor_and_its_file(cli):
    listed = cli("factor", DNA[1], "--list", "-o", "b.lz78").out
    assert "Length: 12\nFactors: 8\nRate: 0.667\n" in listed and "\n5\t(3,G)\tAAG\n" in listed
    for command in ("NW", "CLZG", "CLZL", "distance"):
        assert cli(command, DNA[0], "b.lz78") == cli(command, *DNA)


def test_distance(cli):
    assert cli("distance", "asis:TTACTGTGTTT", "asis:CACCCCTGTG").out == "7\n"
    assert cli("distance", "asis:n\u00e9e", "asis:Ne", "--script").out.startswith(
        "2\nsubstitute\t1\t1\tn\tN\n"
    )
    assert cli("distance", DNA[0], "asis:acaagacagcgt").out == "0\n"


def test_help_and_facts(cli):
    assert "neoalign CLZG a.fa b.fa M" in cli("--help").out and "--gap-open" in cli("sw", "-h").out
    assert re.fullmatch(r"neoalign \d\S+\n", cli("--version").out)
    assert {"BLOSUM62", "PAM250", "EDNAFULL"} < set(cli("matrices").out.split())
    assert re.search(r"Vector width: +\d+ bits", cli("info").out)


@needs("needle", "water")
@pytest.mark.parametrize(("command", "peer"), [("NW", "needle"), ("SW", "water")])
@pytest.mark.parametrize("pair", [GLOBINS, DNA])
def test_the_emboss_preset(cli, command, peer, pair):
    theirs = re.search(r"Score: (\S+)", run(peer, *pair, "-auto", "-stdout").stdout)[1]
    assert cli(command, *pair, "--preset", "emboss", "--score-only").out == f"Score: {theirs}\n"


@needs("java", NEOBIO_JAR)
@pytest.mark.parametrize(
    ("pair", "scheme"),
    [("dna09", "S 1 -1 -1"), ("dna12", "M dnamatrix.txt"), ("prot05", "M pam250.txt")],
)
def test_neobio_prints_the_same(cli, pair, scheme):
    """`python -m benchmarks neobio` compares all of its sample pairs."""
    words = [
        NEOBIO_DATA / w if w.endswith("txt") else w
        for w in f"{pair}a.txt {pair}b.txt {scheme}".split()
    ]
    for command, lines in (("NW", 5), ("SW", 5), ("CLZG", 1), ("CLZL", 1)):
        theirs = run("java", "-cp", NEOBIO_JAR, "neobio.textui.NeoBio", command, *words).stdout
        ours = cli(command, *words, "--case-sensitive").out
        assert ours.splitlines()[-lines:] == theirs.splitlines()[-lines:]


def test_an_empty_record_keeps_pairs_in_step(cli):
    Path("1.fa").write_text(">a\n>b\nAC\n>c\nGT\n")
    Path("2.fa").write_text(">a\nTT\n>b\n>c\nGT\n")
    assert cli("NW", "1.fa", "2.fa", "--paired", "--score-only").out == "c\tc\tScore: 2\n"
    assert cli("distance", "1.fa", "2.fa", "--paired").out == "c\tc\t0\n"


@pytest.mark.parametrize(
    "words", ["NW a.png asis:A", "factor a.png", "plot asis:A a.png", "bwt a.png"]
)
def test_an_input_is_never_replaced(cli, words):
    Path("a.png").write_text("ACGT")
    assert "would replace an input" in cli(*words.split(), "-o", "./a.png").err
    assert Path("a.png").read_text() == "ACGT"


def test_prose_keeps_its_spaces(cli):
    assert cli("distance", "-", "asis:helloworld", stdin=b"hello world\n").out == "1\n"
