"""What NCBI BLAST 2.12 prints for its standard schemes, and its scores for ambiguous residues.

BLOSUM80 is absent: BLAST has it in half bits, but the file that NCBI distributes, which is bundled,
in third bits.
"""

from typing import NamedTuple

from neoalign.core.matrix import BundledName, Matrix, load_matrix

_ORDER = "ARNDCQEGHILKMFPSTWYVBJZX*"


class Slopes(NamedTuple):
    """As in `Statistics`, and the first two also without gaps."""

    a: float
    alpha: float
    sigma: float
    ungapped_a: float
    ungapped_alpha: float


class Parameters(NamedTuple):
    lambda_: float
    k: float
    entropy: float
    slopes: Slopes | None = None
    """BLAST has these only for proteins."""
    adjustment: tuple[float, float] | None = None
    """The a and b of its length adjustment, fitted to the `hsp-len` that it prints."""


class _Matrix(NamedTuple):
    ungapped: str
    """a and alpha."""
    gapped: str
    """For each opening and extension penalty: those two, lambda, K, H, a, alpha, sigma, and the
    adjustment's b."""
    ambiguous: tuple[str, str, str, str]
    """The rows of B, J, Z and X."""


_MATRICES = {
    "BLOSUM45": _Matrix(
        "0.911 9.61",
        "13 3 .207 .049 .14 1.5 35.9 36 -22, 12 3 .199 .039 .11 1.8 45.7 45.9 -34, "
        "11 3 .19 .031 .095 2 62.9 63.1 -38, 10 3 .179 .023 .075 2.4 88.3 88.6 -51, "
        "16 2 .21 .051 .14 1.5 36.3 36.5 -24, 15 2 .203 .041 .12 1.7 44.8 45.1 -31, "
        "14 2 .195 .032 .1 1.9 60.7 61.1 -36, 13 2 .185 .024 .084 2.2 85.1 85.7 -45, "
        "12 2 .171 .016 .061 2.8 128 129 -65, 19 1 .205 .04 .11 1.9 53.1 53.8 -43, "
        "18 1 .198 .032 .1 2 72.3 73.4 -43, 17 1 .189 .024 .079 2.4 103 105 -57, "
        "16 1 .176 .016 .063 2.8 170 173 -67",
        (
            "-1 -1 5 6 -2 0 1 -1 0 -3 -3 0 -2 -3 -2 0 0 -4 -2 -3 5 -3 1 -1 -5",
            "-1 -3 -3 -3 -2 -2 -3 -4 -2 4 4 -3 2 1 -3 -2 -1 -2 0 2 -3 4 -2 -1 -5",
            "-1 1 0 1 -3 4 5 -2 0 -3 -2 1 -1 -3 -1 0 -1 -2 -2 -3 1 -2 5 -1 -5",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -5",
        ),
    ),
    "BLOSUM50": _Matrix(
        "0.690 5.39",
        "13 3 .212 .063 .19 1.1 18.1 18.2 -16, 12 3 .206 .055 .17 1.2 22.7 22.8 -18, "
        "11 3 .197 .042 .14 1.4 29.9 30 -25, 10 3 .186 .031 .11 1.7 42.4 42.7 -34, "
        "9 3 .172 .022 .082 2.1 66.1 66.5 -48, 16 2 .215 .066 .2 1.05 18 18.1 -15, "
        "15 2 .21 .058 .17 1.2 21.9 22.1 -20, 14 2 .202 .045 .14 1.4 28.7 29 -27, "
        "13 2 .193 .035 .12 1.6 42.1 42.5 -32, 12 2 .181 .025 .095 1.9 63.7 64.4 -41, "
        "19 1 .212 .057 .18 1.2 26.3 26.9 -21, 18 1 .207 .05 .15 1.4 34.9 35.7 -28, "
        "17 1 .198 .037 .12 1.6 48.9 50.1 -33, 16 1 .186 .025 .1 1.9 76.5 78.4 -42, "
        "15 1 .171 .015 .063 2.7 140 144 -76",
        (
            "-2 -1 5 6 -3 0 1 -1 0 -4 -4 0 -3 -4 -2 0 0 -5 -3 -3 6 -4 1 -1 -5",
            "-2 -3 -4 -4 -2 -3 -3 -4 -3 4 4 -3 2 1 -3 -3 -1 -2 -1 2 -4 4 -3 -1 -5",
            "-1 0 0 1 -3 4 5 -2 0 -3 -3 1 -1 -4 -1 0 -1 -2 -2 -3 1 -3 5 -1 -5",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -5",
        ),
    ),
    "BLOSUM62": _Matrix(
        "0.792 4.96",
        "11 2 .297 .082 .27 1.1 12.7 12.8 -10, 10 2 .291 .075 .23 1.3 16.5 16.6 -15, "
        "9 2 .279 .058 .19 1.5 22.8 22.9 -19, 8 2 .264 .045 .15 1.8 35.5 35.8 -26, "
        "7 2 .239 .027 .1 2.5 61.2 61.9 -46, 6 2 .201 .012 .061 3.3 140 142 -58, "
        "13 1 .292 .071 .23 1.2 19.5 19.9 -11, 12 1 .283 .059 .19 1.5 27.9 28.5 -19, "
        "11 1 .267 .041 .14 1.9 42.6 43.6 -30, 10 1 .243 .024 .1 2.5 83.2 85.1 -44, "
        "9 1 .206 .01 .052 4 210 215 -87",
        (
            "-2 -1 4 4 -3 0 1 -1 0 -3 -4 0 -3 -3 -2 0 -1 -4 -3 -3 4 -3 0 -1 -4",
            "-1 -2 -3 -3 -1 -2 -3 -4 -3 3 3 -3 2 0 -3 -2 -1 -2 -1 2 -3 3 -3 -1 -4",
            "-1 0 0 1 -3 4 4 -2 0 -3 -3 1 -1 -3 -1 0 -1 -2 -2 -2 0 -3 4 -1 -4",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -4",
        ),
    ),
    "BLOSUM90": _Matrix(
        "0.443 1.38",
        "9 2 .31 .12 .46 0.67 4.23 4.33 -6, 8 2 .3 .099 .39 0.76 5.8 5.96 -7, "
        "7 2 .283 .072 .3 0.93 9.04 9.32 -11, 6 2 .259 .048 .22 1.2 16 16.5 -16, "
        "11 1 .302 .093 .39 0.78 7.14 7.62 -8, 10 1 .29 .075 .28 1.04 11.5 12.3 -15, "
        "9 1 .265 .044 .2 1.3 21.4 22.8 -19",
        (
            "-2 -2 5 5 -4 -1 1 -2 -1 -5 -5 -1 -4 -4 -3 0 -1 -6 -4 -4 5 -5 0 -1 -6",
            "-2 -3 -4 -5 -2 -3 -4 -5 -4 3 4 -3 2 0 -4 -3 -2 -3 -2 1 -5 4 -4 -1 -6",
            "-1 0 -1 1 -5 5 5 -3 0 -4 -4 1 -2 -4 -2 -1 -1 -4 -3 -3 0 -4 5 -1 -6",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -6",
        ),
    ),
    "PAM30": _Matrix(
        "0.194 0.162",
        "7 2 .305 .15 .87 0.35 1.01 1.16 -3, 6 2 .287 .11 .68 0.42 1.69 1.95 -4, "
        "5 2 .264 .079 .45 0.59 3.38 3.87 -7, 10 1 .309 .15 .88 0.35 1.37 1.79 -3, "
        "9 1 .294 .11 .61 0.48 2.46 3.19 -6, 8 1 .27 .072 .4 0.68 5.37 6.76 -10, "
        "15 3 .339 .28 1.7 0.2 0.157 0.155 -0.5, 14 2 .337 .27 1.62 0.21 0.207 0.199 -0.7, "
        "14 1 .333 .27 1.43 0.23 0.436 0.362 -1.1, 13 3 .338 .27 1.69 0.2 0.179 0.175 -0.5",
        (
            "-3 -7 6 6 -12 -3 1 -3 -1 -6 -9 -2 -10 -10 -7 -1 -3 -10 -6 -8 6 -8 0 -1 -17",
            "-6 -7 -6 -10 -9 -5 -7 -10 -7 5 6 -7 0 -2 -7 -8 -5 -7 -7 0 -8 6 -6 -1 -17",
            "-3 -4 -3 1 -14 6 6 -5 -1 -6 -7 -4 -5 -13 -4 -5 -6 -14 -9 -6 0 -6 6 -1 -17",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -17",
        ),
    ),
    "PAM70": _Matrix(
        "0.325 0.633",
        "8 2 .301 .12 .54 0.56 2.88 3.03 -5, 7 2 .286 .093 .43 0.67 4.53 4.79 -7, "
        "6 2 .264 .064 .29 0.9 7.94 8.4 -12, 11 1 .305 .12 .52 0.59 3.68 4.11 -6, "
        "10 1 .291 .091 .41 0.71 6 6.72 -9, 9 1 .27 .06 .28 0.97 11.4 12.6 -14, "
        "11 2 .323 .186 .8 1.32 1.32 1.28 -27, 12 3 .33 .219 .93 0.82 0.819 0.811 -16",
        (
            "-1 -4 5 5 -8 -1 2 -1 0 -4 -6 -1 -6 -7 -4 0 -1 -7 -4 -5 5 -5 1 -1 -11",
            "-3 -5 -4 -7 -7 -3 -5 -7 -4 4 5 -5 2 -1 -5 -5 -3 -5 -4 1 -5 5 -4 -1 -11",
            "-1 -2 -1 2 -9 5 5 -3 1 -4 -4 -2 -3 -9 -2 -2 -3 -10 -7 -4 1 -4 5 -1 -11",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -11",
        ),
    ),
    "PAM250": _Matrix(
        "0.980 11.8",
        "15 3 .205 .049 .13 1.6 34.6 34.9 -23, 14 3 .2 .043 .12 1.7 43.4 43.4 -26, "
        "13 3 .194 .036 .1 1.9 50.9 51.1 -31, 12 3 .186 .029 .085 2.2 69.6 69.8 -41, "
        "11 3 .174 .02 .07 2.5 98.7 98.9 -48, 17 2 .204 .047 .12 1.7 41.6 41.7 -28, "
        "16 2 .198 .038 .11 1.8 51.6 51.8 -29, 15 2 .191 .031 .087 2.2 67.3 67.6 -44, "
        "14 2 .182 .024 .073 2.5 96.3 96.8 -53, 13 2 .171 .017 .059 2.9 136 136 -64, "
        "21 1 .205 .045 .11 1.8 48.7 49.2 -34, 20 1 .199 .037 .1 1.9 60.8 61.5 -35, "
        "19 1 .192 .029 .083 2.3 84 85 -52, 18 1 .183 .021 .07 2.6 114 115 -60, "
        "17 1 .171 .014 .052 3.3 175 177 -86",
        (
            "0 -1 2 3 -4 1 3 0 1 -2 -3 1 -2 -4 -1 0 0 -5 -3 -2 3 -3 2 -1 -8",
            "-1 -3 -3 -3 -5 -2 -3 -4 -2 3 5 -3 3 2 -2 -2 -1 -3 -1 2 -3 5 -2 -1 -8",
            "0 0 1 3 -5 3 3 0 2 -2 -3 0 -2 -5 0 0 -1 -6 -4 -2 2 -2 3 -1 -8",
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -8",
        ),
    ),
}
_MATCH_AND_MISMATCH = {
    (2, -3): "5 2 .625 .41 .78 0.8 -2, 4 4 .63 .42 .84 0.75 -2, 2 2 .515 .14 .33 1.55 -9",
    (1, -1): "3 2 1.09 .31 .55 2 -2, 2 1 .99 .17 .3 3.3 -10",
    (1, -2): "2 2 1.33 .62 1.1 1.2 0, 5 2 1.33 .621 1.12 1.183 0",
    (1, -3): "2 2 1.37 .7 1.2 1.1 0, 5 2 1.37 .711 1.31 1.05 0",
    (1, -4): "5 2 1.38 .738 1.36 1.013 0",
    (4, -5): "12 8 .301 .306 .753 0.4 0, 6 5 .28 .21 .47 0.6 -7",
    (5, -4): "10 6 .163 .068 .16 1 -19, 8 6 .146 .039 .11 1.3 -29",
}
"""For each opening and extension penalty: those two, lambda, K, H, and the adjustment's a and b."""
MATRIX_NAMES = tuple(_MATRICES)
EVEN_SCORES = ((2, -3), (2, -5), (2, -7), (3, -4))
"""The parameters of these hold for even scores alone, so an odd one is rounded down."""


def published(pairs: str | tuple[int, int], gap_open: float, gap: float) -> Parameters | None:
    """For the name of a matrix, or for DNA's match and mismatch scores."""
    if isinstance(pairs, str):
        entries = _MATRICES[pairs].gapped
        ungapped_slopes = _numbers(_MATRICES[pairs].ungapped)
    elif pairs in _MATCH_AND_MISMATCH:
        entries = _MATCH_AND_MISMATCH[pairs]
        ungapped_slopes = []
    else:
        return None
    for entry in entries.split(","):
        opening, extension, lambda_, k, entropy, a, *variances, b = _numbers(entry)
        if (-opening, -extension) == (gap_open, gap):
            slopes = Slopes(a, *variances, *ungapped_slopes) if variances else None
            return Parameters(lambda_, k, entropy, slopes, adjustment=(a, b))
    return None


def _numbers(text: str) -> list[float]:
    return [float(number) for number in text.split()]


def _bundled_name(matrix: Matrix) -> str | None:
    """By the scores themselves, whatever the matrix is called."""
    for name in MATRIX_NAMES:
        bundled = load_matrix(BundledName(name))
        if bundled.letters == matrix.letters and bundled.rows == matrix.rows:
            return name
    return None


def as_built_in(matrix: Matrix) -> Matrix:
    """A bundled matrix as BLAST has it: with its own B, J, Z and X, U as C, and O as X."""
    name = _bundled_name(matrix)
    if name is None:
        return matrix
    scores = {
        (a, b): matrix.rows[i][j]
        for i, a in enumerate(matrix.letters)
        for j, b in enumerate(matrix.letters)
    }
    for a, row in zip("BJZX", _MATRICES[name].ambiguous, strict=True):
        for b, score in zip(_ORDER, map(int, row.split()), strict=True):
            scores[a, b] = scores[b, a] = score
    letters = _ORDER + "UO"
    scored_as = _ORDER + "CX"
    rows = tuple(tuple(scores[a, b] for b in scored_as) for a in scored_as)
    return Matrix(matrix.name, letters, rows)
