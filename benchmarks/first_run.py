"""The manual's commands from an empty kernel cache, and `compile` on one core and on two."""

import os
import re
import shlex
import tempfile
from collections.abc import Iterator

from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, process

_MOST_SECONDS = 8
_COMMAND = re.compile(r"(?:^\$ |\.venv/bin/)neoalign (.*)", re.MULTILINE)


def _cold(words: list[str], name: str = "") -> Timed:
    with tempfile.TemporaryDirectory() as cache:
        variables = os.environ | {"NEOALIGN_CACHE_DIR": cache}
        return process([*NEOALIGN, *words], name, runs=1, env=variables, cwd=data.SCRATCH)


def w44() -> Iterator[Row]:
    (data.SCRATCH / "examples").symlink_to(data.ROOT / "examples")
    pages = [data.ROOT / "README.md", data.ROOT / "docs/tutorial.md"]
    manual = "".join(page.read_text() for page in pages)
    allowance = Timed(_MOST_SECONDS, None, "the allowance")
    for command in dict.fromkeys(_COMMAND.findall(manual)):
        yield Row(f"first run of {command}", _cold(shlex.split(command)), allowance, 1)
    on_one = _cold(["compile", "--threads=1"], "one core")
    yield Row("compile, on two cores", _cold(["compile", "--threads=2"]), on_one, 1.6)
