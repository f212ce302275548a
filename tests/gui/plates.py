"""A simulated plate of clones of the example plasmid."""

import io
import zipfile

from neoalign import read
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import EXAMPLES
from tests.traces import abif, noise, simulated

PLASMID = next(read(EXAMPLES / "plasmid.gb")).sequence.upper()
MUTANT, MIXED, FAILED = "A03", "B02", "B05"
CHANGED = 520
"""The mutant has another base here, and half of the mixed well lacks 7 bases from here on."""
OTHER_BASE = "A" if PLASMID[CHANGED] != "A" else "C"


def _reads(clone):
    """The forward one lies across the origin. The reverse one starts at its primer's site."""
    primer = clone.index(PLASMID[1100:1130])
    reverse = reverse_complement(clone[:primer])
    return {"F": (clone[-100:] + clone)[:800], "R": reverse[:800]}


def plate(rows="AB", columns=6):
    """File names and contents: a forward and a reverse trace for each well."""
    clones = {
        MUTANT: [PLASMID[:CHANGED] + OTHER_BASE + PLASMID[CHANGED + 1 :]],
        MIXED: [PLASMID, PLASMID[:CHANGED] + PLASMID[CHANGED + 7 :]],
    }
    files = {}
    for well in (f"{row}{column + 1:02}" for row in rows for column in range(columns)):
        alleles = list(map(_reads, clones.get(well, [PLASMID])))
        for end in "FR":
            seed = len(files)
            trace = simulated(*(each[end] for each in alleles), seed=seed)
            files[f"{well}_pPCP1_{end}.ab1"] = abif(noise(seed=seed) if well == FAILED else trace)
    return files


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(f"order/{name}", content)
    return buffer.getvalue()
