import re

import pytest

from neoalign.cli.commands import COMMANDS
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import EXAMPLES


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr("neoalign.cli.console.on_terminal", lambda output: True)
    monkeypatch.setenv("COLUMNS", "60")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("NW a b 1 -1 -2", "neoalign NW a b S 1 -1 -2"),
        ("SW a b --match 2 --mismatch=-3 -f sam", "neoalign SW a b S 2 -3 -1 -f sam"),
        ("NW a b --match 2", "neoalign NW a b S 2 -1 -1"),
        ("CLZG a b blosum62", "neoalign CLZG a b M blosum62"),
        ("NW a b --matrix PAM250", "neoalign NW a b M PAM250"),
        ("distance kitten sitting", "asis:kitten"),
        ("asis:A asis:C", "neoalign align asis:A asis:C"),
        ("blastp a b", "neoalign search"),
        ("allign a b", "neoalign align"),
    ],
)
def test_a_mistake_gets_its_fix(cli, line, hint):
    outcome = cli(*line.split())
    assert outcome.code and outcome.err.count("\n") == 1 and outcome.err.endswith(hint + "\n")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_an_example_and_no_python_types(cli, command):
    out = cli(*command.split(), "--help").out
    assert "Example" in out and not re.search(r"<(bool|str|int|float|list)", out)


@pytest.mark.parametrize("size", [30, 800, 3000])
@pytest.mark.parametrize("command", ["NW", "SW"])
def test_the_other_strand_gets_a_hint(cli, terminal, command, size):
    text = "".join((EXAMPLES / "hepatitis_a.fa").read_text().splitlines()[1:])
    part = text[1000 : 1000 + size]
    assert "--strand both" in cli(command, f"asis:{text}", f"asis:{reverse_complement(part)}").err
    assert not cli(command, f"asis:{text}", f"asis:{part}").err


def test_a_wide_table_comes_in_panels(cli, terminal):
    out = cli(
        "NW", f"asis:{'ACGT' * 2}", f"asis:{'ACGT' * 10}", "--show-table", "-f", "classic"
    ).out
    assert max(map(len, out.splitlines())) <= 60 and out.count("[") == 41


def test_the_table_of_distances(cli):
    assert (
        cli("distance", "asis:né", "asis:é", "--show-table").out.split()
        == "- é - [0] 1 n [1] 1 é 2 [1] 1".split()
    )
