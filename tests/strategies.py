"""Hypothesis strategies for sequences, schemes and modes."""

from hypothesis import strategies as st

from tests.oracle import ENDS, Model

LETTERS = "ACGT"


def texts(longest=24):
    alphabets = st.sampled_from(["A", "AC", LETTERS, LETTERS])
    return st.tuples(alphabets, st.integers(0, longest)).flatmap(
        lambda choice: st.text(choice[0], min_size=choice[1], max_size=choice[1])
    )


@st.composite
def models(draw, affine=True, scales=(1,), highest_gap=2):
    """Simple schemes and asymmetric matrices with per-letter gaps, some of them positive."""
    scale = draw(st.sampled_from(scales))

    def value(low, high):
        return draw(st.integers(low, high)) * scale

    opening = value(-6, 0) if affine else 0
    highest = draw(st.sampled_from([-1, -1, 0, highest_gap]))
    if draw(st.booleans()):
        return Model.simple(value(-1, 5), value(-9, 1), value(-4, highest), opening)
    pairs = {(a, b): value(-6, 6) for a in LETTERS for b in LETTERS}
    gaps = [{letter: value(-4, highest) for letter in LETTERS} for _ in range(2)]
    return Model(pairs, *gaps, opening)


@st.composite
def modes(draw, model):
    """(local, free ends)."""
    kind = draw(st.sampled_from(["global", "local", "free"]))
    if kind == "free" and not model.rewards_gaps:
        return False, tuple(draw(st.sets(st.sampled_from(ENDS), min_size=1).map(sorted)))
    return kind == "local", ()


def mode_options(local, ends):
    return {"mode": "local" if local else "global", "free_ends": ends}
