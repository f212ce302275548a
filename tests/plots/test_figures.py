import random
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from neoalign import align, chain, dot_plot, plot_path
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import random_text


def test_dots_and_paths_lie_on_an_inversion():
    a = random_text(random.Random(0), 300)
    b = a[:100] + reverse_complement(a[100:], "")
    axes = dot_plot(a + "N" * 50, b + "N" * 50, ax=Figure().add_subplot(), word_size=15)
    forward, reverse = (np.array(dots.get_offsets()) for dots in axes.collections)
    assert len(forward) >= 86 and (forward[:, 0] == forward[:, 1]).all() and forward.max() < 100
    assert len(reverse) == 186 and (reverse.sum(1) == 400).all()
    path = plot_path(align(a, b, mode="local", strand="both"), ax=axes).lines[-1].get_xydata()
    assert path[-1].tolist() == [300, 100]
    assert plot_path(chain(a, b), ax=axes).lines[-1].get_xydata()[0].tolist() == [0, 0]


def test_a_long_repeat_gives_a_bounded_number_of_dots():
    axes = dot_plot("A" * 50_000, "A" * 50_000, ax=Figure().add_subplot())
    assert 1500 <= len(axes.collections[0].get_offsets()) <= 1500**2


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
def test_the_command(cli, name, start):
    hostile = b">$\\nonsense$--><script>\nACGTTGCA\n"
    assert cli("plot", "-", "asis:ACGTGCA", "--path", "sw", "-o", name, stdin=hostile) == (
        0,
        "",
        "",
    )
    assert Path(name).read_bytes().startswith(start) and b"<script" not in Path(name).read_bytes()
    assert cli("plot", "asis:A", "asis:A", "-o", "a.gif").code == 2
