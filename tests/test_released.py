"""What has been released keeps working. `data/released.json` lists it, and only ever grows."""

import json
import sys

import pytest

from neoalign import read
from neoalign.cli.commands import command_of
from neoalign.cli.parsing import parameters_of
from tests import surface
from tests.oracle import ROOT, example
from tests.peers import needs, run

RELEASED = json.loads((ROOT / "tests/data/released.json").read_text())


def test_every_released_call_still_binds():
    now = surface.names()
    for name, old in RELEASED["names"].items():
        new = now[name]
        for place, parameter in enumerate(old):
            bare = parameter.lstrip("*")
            same = [
                k
                for k, each in enumerate(new)
                if bare in (each.lstrip("*"), each.lstrip("*").split("=")[0])
            ]
            assert same, f"{name} has lost or changed {bare}"
            assert parameter.startswith("*") or (same == [place] and not new[place].startswith("*"))
        known = {each.lstrip("*").split("=")[0] for each in old}
        assert not old or all("=" in each or each.lstrip("*") in known for each in new), name


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_every_released_flag_is_still_there(command):
    flags = {flag for each in parameters_of(command_of(command)[0]) for flag in each.option.names}
    assert flags >= set(RELEASED["commands"][command])


def test_a_version_1_file_opens_whole():
    found = [each.sequence for each in read(ROOT / "tests/data/version1.lz78")]
    assert found == [example("hba_human"), example("hepatitis_b")]


@needs(ROOT / ".venv/bin/mypy")
def test_a_type_checker_knows_what_a_sequence_is(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import neoalign\n"
        "neoalign.align('A', neoalign.Record('r', '', 'A')).variants()[0].position + 1\n"
        "neoalign.align(1, 2)  # type: ignore[arg-type]\n"
        "neoalign.aling  # type: ignore[attr-defined]\n"
    )
    assert (
        "Success"
        in run(sys.executable, "-m", "mypy", script, "--follow-imports=silent", cwd=ROOT).stdout
    )
