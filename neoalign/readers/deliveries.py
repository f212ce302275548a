"""A folder or a ZIP of traces, as sequencing services deliver them.

Only the traces are read, in the order in which a person would sort them. One that is damaged gets
a warning and becomes a read of one N, so that its well is listed as failed.
"""

import functools
import io
import os
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath

from neoalign.core.record import Record
from neoalign.readers.abif import abif_records, is_abif
from neoalign.readers.binary import BinaryFile
from neoalign.readers.scf import is_scf, scf_records
from neoalign.support.errors import InputError, plain, warn
from neoalign.support.streams import Input, opened

_TRACE_ENDING = re.compile(r"\.(ab1|abi|abif|scf)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_MEGABYTE = 1_000_000
_LARGEST_TRACE = 20 * _MEGABYTE
_LARGEST_DELIVERY = 2000 * _MEGABYTE
"""Unpacked. A trace has about 300 kB, so this is over a dozen plates of 384."""
_BOUNDED_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""Python unpacks the others without a limit."""
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError)
_ENCRYPTED = 0b1


def is_hidden(path: str) -> bool:
    """Or within a hidden folder, such as the one that macOS adds to a ZIP."""
    parts = PurePosixPath(path).parts
    return any(part == "__MACOSX" or re.match(r"\.[^.]", part) for part in parts)


def natural_order(path: str) -> tuple[list[str | tuple[int, str]], str]:
    """A2 comes before A10."""
    pieces = re.split("([0-9]+)", path.lower())
    numbers = (piece.lstrip("0") for piece in pieces)
    return [(len(each), each) if k % 2 else pieces[k] for k, each in enumerate(numbers)], path


def is_trace_name(path: str) -> bool:
    return bool(_TRACE_ENDING.search(path))


def _stem(path: str) -> str:
    return _TRACE_ENDING.sub("", path)


def _traces_among(paths: Iterable[str], name: str) -> list[str]:
    """Hidden files are left out, and so is an SCF copy of an ABIF file."""
    by_stem: dict[str, list[str]] = {}
    for path in sorted(set(paths), key=natural_order):
        if is_hidden(path):
            continue
        if is_trace_name(path):
            by_stem.setdefault(_stem(path), []).append(path)
        elif path.lower().endswith(".zip"):
            warn(f"{name}: {plain(path)} within it is not read: give that ZIP by itself")
    return [copies[0] for copies in by_stem.values()]


def _ids(paths: list[str]) -> list[str]:
    """As for single files; but those that would be alike keep their dots, then their folders."""
    stems = ["_".join(_stem(path).split()) for path in paths]
    names = [stem.rpartition("/")[-1] for stem in stems]
    ids = [name.partition(".")[0] for name in names]
    numbered = [f"{stem}_{number}" for number, stem in enumerate(stems, 1)]
    for longer in (names, stems, numbered):
        counts = Counter(ids)
        ids = [id if counts[id] == 1 else other for id, other in zip(ids, longer, strict=True)]
    return ids


def _trace(stream: Input, id: str) -> Record:
    if is_abif(stream.head):
        return next(abif_records(stream, id))
    if is_scf(stream.head):
        return next(scf_records(stream, id))
    raise InputError(f"{stream.name}: this is no trace file: export it again")


def _records(paths: list[str], read_one: Callable[[str, str], Record]) -> Iterator[Record]:
    for path, id in zip(paths, _ids(paths), strict=True):
        try:
            yield read_one(path, id)
        except InputError as error:
            warn(f"{error}; it is kept as a failed read")
            yield Record(id, "unreadable file", "N", "!")


def files_in(folder: str) -> list[str]:
    """Their paths from that folder, with `/` between the parts."""

    def report(error: OSError) -> None:
        warn(f"{plain(error.filename)} cannot be opened ({error.strerror}): check its permissions")

    return [
        os.path.relpath(os.path.join(parent, file), folder).replace(os.sep, "/")
        for parent, _, files in os.walk(folder, onerror=report)
        for file in files
    ]


def _from_folder(folder: str, path: str, id: str) -> Record:
    path = os.path.join(folder, path)
    if not os.path.isfile(path):
        raise InputError(f"{plain(path)} is no plain file: copy the trace there")
    with opened(path) as stream:
        return _trace(stream, id)


def folder_records(folder: str) -> Iterator[Record]:
    paths = _traces_among(files_in(folder), plain(folder))
    if not paths:
        raise InputError(
            f"{plain(folder)} is a folder: name a file in it, for it has no .ab1 or .scf traces"
        )
    return _records(paths, functools.partial(_from_folder, folder))


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> bytes:
    if member.file_size > _LARGEST_TRACE:
        raise InputError(f"{name} is too large to be a trace: check the file")
    try:
        with archive.open(member) as stream:
            data = stream.read(_LARGEST_TRACE)
    except _ZIP_FAULTS:
        raise InputError(f"{name} is damaged: download the ZIP again") from None
    if not (is_abif(data) or is_scf(data)):  # nor a packed one, whose size would have no bound
        raise InputError(f"{name}: this is no plain trace file: unzip it, or export it again")
    return data


def _check_members(members: list[zipfile.ZipInfo], name: str) -> None:
    if not members:
        raise InputError(
            f"{name}, line 1: this is a Word or Excel document, or a ZIP archive with no .ab1 or "
            ".scf traces: save it as plain text, or unzip it"
        )
    if any(each.flag_bits & _ENCRYPTED for each in members):
        raise InputError(f"{name} needs a password: unzip it, and give the folder")
    if any(each.compress_type not in _BOUNDED_PACKINGS for each in members):
        raise InputError(f"{name} is packed in an unusual way: unzip it, and give the folder")
    if sum(each.file_size for each in members) > _LARGEST_DELIVERY:
        raise InputError(
            f"{name} unpacks to over {_LARGEST_DELIVERY // _MEGABYTE:,} MB: give a plate at a time"
        )


def zip_records(stream: Input) -> Iterator[Record]:
    """Nothing is written to the disk."""
    file = BinaryFile(stream)
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.part(0, len(file))))
    except _ZIP_FAULTS:
        raise InputError(
            f"{stream.name}, line 1: this is a Word or Excel document, or a ZIP archive, and is "
            "cut off or damaged: download it again"
        ) from None
    members = {each.filename.replace("\\", "/"): each for each in archive.infolist()}
    paths = _traces_among(members, stream.name)
    _check_members([members[path] for path in paths], stream.name)

    def read_one(path: str, id: str) -> Record:
        name = f"{stream.name}/{plain(path)}"
        return _trace(Input(io.BytesIO(_unpacked(archive, members[path], name)), name), id)

    return _records(paths, read_one)
