"""Simulated Sanger traces, and the bytes of their ABIF and SCF files.

    abif(simulated(clone))                           a clean read
    abif(simulated(clone, mutant))                   two alleles, half and half
    abif(simulated(clone, mutant, shares=(3, 1)))    the second is a quarter
    abif(noise())                                    a failed well

A trace has uneven heights, a falling signal, peaks that broaden, crosstalk, a wandering baseline,
noise and a poor start. Its bases are called from the signal, so a poor end has wrong ones.
"""

import struct
from typing import NamedTuple

import numpy as np

SPACING = 12
"""Samples to a base."""
REACH = np.arange(-3 * SPACING, 3 * SPACING + 1)
POOR_START = 25


class Chromatogram(NamedTuple):
    sequence: str
    scores: np.ndarray
    channels: np.ndarray
    peaks: np.ndarray


def _signal(text, centres, widths, heights, samples):
    rows = np.array(["ACGT".index(base) for base in text.upper()])
    count = len(rows)
    columns = centres[:count, None] + REACH
    shapes = heights[:count, None] * np.exp(-0.5 * (REACH / widths[:count, None]) ** 2)
    cells = rows[:, None] * samples + columns
    return np.bincount(cells.ravel(), shapes.ravel(), 4 * samples).reshape(4, samples)


def _smooth_noise(rng, samples, width):
    kernel = np.exp(-0.5 * (np.arange(-3 * width, 3 * width + 1) / width) ** 2)
    kernel /= np.sqrt((kernel**2).sum())
    return np.array([np.convolve(row, kernel, "same") for row in rng.normal(size=(4, samples))])


def _called(channels, peaks):
    """As a basecaller would: the tallest dye, and a quality that falls as the next one rises."""
    channels = np.clip(channels, 0, 32767).astype(int)
    heights = channels[:, peaks]
    second, first = np.sort(heights, axis=0)[-2:]
    scores = np.clip(-45 * np.log10((second + 1) / (first + 1)) + 3, 2, 60).astype(int)
    sequence = "".join("ACGT"[row] for row in heights.argmax(axis=0))
    return Chromatogram(sequence, scores, channels, peaks)


def simulated(*templates, shares=None, seed=0, noise=0.015, fades_at=800, blob=None, stutter=0.0):
    """The trace of a mixture of templates, as long as the first.

    Peaks run together near base `fades_at`. `blob` is the base at which a blob of free dye lies.
    `stutter` is the share of the signal that slips by one base in each run of ten alike or more.
    """
    rng = np.random.default_rng(seed)
    count = len(templates[0])
    place = np.arange(count)
    samples = (count + 8) * SPACING
    centres = (place + 4) * SPACING + rng.integers(-1, 2, count)
    start = np.clip(1 - place / POOR_START, 0, 1)
    widths = SPACING * (0.22 + 0.33 * (place / fades_at) ** 3 + 0.5 * start)
    envelope = 1500 * np.exp(-1.2 * place / fades_at) * (1 - 0.7 * start)
    # A peak's height depends on the bases before it, so alleles in step rise and fall together.
    by_context = rng.lognormal(0, 0.25, (4, 4, 4))
    shares = np.array(shares or [1] * len(templates), float)
    channels = np.zeros((4, samples))
    for text, share in zip(templates, shares / shares.sum(), strict=True):
        text = text[:count].upper()
        rows = np.array(["ACGT".index(base) for base in text])
        uneven = by_context[np.roll(rows, 2), np.roll(rows, 1), rows]
        heights = share * envelope[: len(text)] * uneven * rng.lognormal(0, 0.08, len(text))
        channels += _signal(text, centres, widths, heights, samples)
    for k in range(10, count - 1) if stutter else ():
        text = templates[0]
        if len(set(text[k - 10 : k])) == 1 and text[k] != text[k - 1]:
            after = channels[:, centres[k] - SPACING // 2 :]
            after += stutter * (np.roll(after, -SPACING, axis=1) - after)
    channels = (np.eye(4) + rng.uniform(0, 0.05, (4, 4))) @ channels
    if blob is not None:
        hump = np.exp(-0.5 * ((np.arange(samples) - centres[blob]) / (2.5 * SPACING)) ** 2)
        channels[rng.integers(4)] += rng.uniform(0.5, 2) * envelope[blob] * hump
    channels += 1000 * noise * (_smooth_noise(rng, samples, 3) + 1)
    channels += 300 * noise * _smooth_noise(rng, samples, 15)
    return _called(channels, centres)


def plain(*templates, shares=(1,), seed=0, noise=0.03, crosstalk=0.06, width=0.25):
    """Even bell curves, under noise that changes from sample to sample. `width` is in bases."""
    count = len(templates[0])
    samples = (count + 8) * SPACING
    centres = (np.arange(count) + 4) * SPACING
    widths = np.full(count, width * SPACING)
    channels = np.zeros((4, samples))
    for text, share in zip(templates, shares, strict=True):
        channels += _signal(text[:count], centres, widths, np.full(count, 1000 * share), samples)
    channels += crosstalk * (channels.sum(axis=0) - channels)
    channels += np.random.default_rng(seed).normal(0, 1000 * noise, channels.shape)
    return _called(channels, centres)


def noise(bases=500, seed=0):
    """A reaction that failed."""
    channels = 40 * _smooth_noise(np.random.default_rng(seed), (bases + 8) * SPACING, 3) + 60
    called = _called(channels, (np.arange(bases) + 4) * SPACING)
    return called._replace(scores=np.minimum(called.scores, 12))


def abif(trace, sample="", order="GATC", without=(), **replaced):
    """The file's bytes. `without` names tags to leave out, and `PLOC2=b"..."` replaces one."""
    name = sample.encode()
    tags = {
        "FWO_1": (2, 1, order.encode()),
        "PBAS2": (2, 1, trace.sequence.encode()),
        "PCON2": (2, 1, trace.scores.astype("u1").tobytes()),
        "PLOC2": (4, 2, trace.peaks.astype(">u2").tobytes()),
        "SMPL1": (18, 1, bytes([len(name)]) + name),
    }
    for number, base in enumerate(order, 9):
        tags[f"DATA{number}"] = 4, 2, trace.channels["ACGT".index(base)].astype(">i2").tobytes()
    body = directory = b""
    for tag, (kind, size, data) in tags.items():
        if tag in without:
            continue
        data = replaced.get(tag, data)
        place = data.ljust(4, b"\0") if len(data) <= 4 else struct.pack(">I", 128 + len(body))
        fields = tag[:4].encode(), int(tag[4:]), kind, size, len(data) // size, len(data), place
        directory += struct.pack(">4sIHHII4s4x", *fields)
        body += data
    root = b"tdir", 1, 1023, 28, len(directory) // 28, len(directory), 128 + len(body)
    return (b"ABIF\0e" + struct.pack(">4sIHHIII4x", *root)).ljust(128, b"\0") + body + directory


def scf(trace, sample="", version=3, sample_size=2):
    """With a `sample_size` of 1, the signal must be under 256."""
    kind = f">u{sample_size}"
    count = len(trace.sequence)
    scores = np.array([[base == each for each in trace.sequence] for base in "ACGT"]) * trace.scores
    if version == 3:
        samples = np.diff(trace.channels, 2, prepend=np.zeros((4, 2), int)).astype(kind).tobytes()
        bases = trace.peaks.astype(">u4").tobytes() + scores.astype("u1").tobytes()
        bases += trace.sequence.encode() + bytes(3 * count)
    else:
        samples = trace.channels.T.astype(kind).tobytes()
        rows = zip(trace.peaks, *scores, trace.sequence.encode(), strict=True)
        bases = b"".join(struct.pack(">I5B3x", *row) for row in rows)
    comments = f"NAME={sample}\n\0".encode()
    bases_at = 128 + len(samples)
    fields = trace.channels.shape[1], 128, count, 0, 0, bases_at, len(comments)
    header = struct.pack(
        ">4s8I4sI", b".scf", *fields, bases_at + len(bases), b"%d.00" % version, sample_size
    )
    return header.ljust(128, b"\0") + samples + bases + comments
