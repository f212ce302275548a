"""The docs' examples, the layers, the public names and the wheel."""

import doctest
import importlib
import os
import re
import shlex
import shutil
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

import neoalign
from tests.oracle import EXAMPLES, ROOT
from tests.peers import run

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = sorted((ROOT / "neoalign").glob("*/**/*.py"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_of_the_docs(page, cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples", copy_function=shutil.copyfile)
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for command, output in re.findall(r"\$ neoalign (.*)\n((?:(?!\$ ).*\n)*)", block):
            code, printed, _ = cli(*shlex.split(command))
            assert code == 0
            assert [line.rstrip() for line in printed.splitlines()] == output.splitlines()
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0)
    assert not doctest.DocTestRunner().run(test).failed


def test_the_readmes_first_command(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    readme = (ROOT / "README.md").read_text("utf-8")
    first = re.search(r"bin/neoalign (.*)\n```\n\n```text\n([^`]*)", readme)
    printed = cli(*first[1].split()).out
    assert [line.rstrip() for line in printed.splitlines()] == first[2].splitlines()


def test_the_docstrings_examples():
    modules = {getattr(neoalign, name).__module__ for name in neoalign.__all__}
    results = [doctest.testmod(importlib.import_module(module)) for module in modules]
    assert sum(each.attempted for each in results) > 10 and not any(each.failed for each in results)


def test_public_names_are_typed_and_documented():
    typed = re.findall(r"import (\w+) as \1\b", (ROOT / "neoalign/__init__.pyi").read_text("utf-8"))
    assert sorted(typed) == dir(neoalign)
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    assert all(
        f"`{name}`" in manual and getattr(neoalign, name).__doc__ for name in neoalign.__all__
    )


def test_imports_point_down_the_documented_layers():
    rows = re.findall(
        r"^\| (`.*?) \|",
        (ROOT / "docs/architecture.md").read_text("utf-8").split("\n## ")[0],
        re.MULTILINE,
    )
    depth = {name: k for k, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    for path in SOURCES:
        own = path.relative_to(ROOT).parts[1]
        for other in set(re.findall(r"(?m)^ *from neoalign\.(\w+)", path.read_text("utf-8"))) - {
            own
        }:
            assert depth[other] > depth[own], f"{path} imports {other}"


def test_the_wheel_works_from_any_folder(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    pair = EXAMPLES / "thesis_protein_a.fa", EXAMPLES / "thesis_protein_b.fa"
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = run(
        sys.executable,
        "-m",
        "neoalign",
        "CLZG",
        *pair,
        "M",
        "blosum62.txt",
        cwd=tmp_path,
        env=environment,
    )
    assert done.stdout.endswith("Score: 179\n")
    for name in (
        "py.typed",
        "matrices/blosum62.txt",
        "examples/hba_human.fa",
        "gui/static/index.html",
    ):
        assert (site / "neoalign" / name).is_file()


def test_no_package_reads_anothers_private_fields():
    for path in SOURCES:
        fields = set(
            re.findall(
                r"(?<!self)\._(context|path|columns|texts|rows|table|letters|parents)\b",
                path.read_text("utf-8"),
            )
        )
        package = "".join(each.read_text("utf-8") for each in path.parent.glob("*.py"))
        assert all(re.search(rf"(def |self\.|    )_{name}\b", package) for name in fields), path
