"""Whose kernels may be run. They are code, so a stranger must not have been able to write them."""

import os
import sys

from neoalign.support.errors import plain, warn

_OTHERS_MAY_WRITE = 0o022
_ANYONE_MAY_WRITE = 0o002
_ROOT = 0

Owner = int | str
"""A user's number, or on Windows a security identifier."""

_folder_owners: set[Owner] = set()
"""Of the folders that have been found trustworthy."""


def _trusted_owners() -> set[Owner]:
    """Whoever owns the installation could change its code in any case."""
    if sys.platform == "win32":
        from neoalign.compiler import windows

        return {*windows.SYSTEM_ACCOUNTS, windows.current_user(), _owner(__file__)}
    return {_ROOT, os.getuid(), _owner(__file__)}


def _owner(path: str | int) -> Owner:
    if sys.platform == "win32":
        from neoalign.compiler import windows

        return windows.owner_in(windows.descriptor_of(str(path)))
    return os.stat(path).st_uid


def _is_open(path: str | int, mode_bits: int) -> bool:
    if sys.platform == "win32":
        from neoalign.compiler import windows

        return windows.lets_others_write(windows.descriptor_of(str(path)))
    return bool(os.stat(path).st_mode & mode_bits)


def _could_be_planted(folder: str) -> bool:
    """Whether it lies in a place such as /tmp, where a stranger might have made it first."""
    place = os.path.realpath(folder)
    while (parent := os.path.dirname(place)) != place:
        if _is_open(parent, _ANYONE_MAY_WRITE) and _owner(place) not in _trusted_owners():
            return True
        place = parent
    return False


def _refuse(cause: str, path: str, fix: str) -> bool:
    warn(f"{cause} {plain(path)}, so no kernel is loaded from it: {fix}")
    return False


def _is_closed(place: str | int, path: str) -> bool:
    if not _is_open(place, _OTHERS_MAY_WRITE):
        return True
    command = "icacls" if sys.platform == "win32" else "chmod go-w"
    return _refuse("others can write", path, f"mend that with '{command}', or use another folder")


def is_trusted_folder(folder: str, is_chosen: bool) -> bool:
    """To choose a folder by NEOALIGN_CACHE_DIR is to trust its owner, such as a service account."""
    owner = _owner(folder)
    if owner not in _trusted_owners():
        if not is_chosen:
            fix = "name it in NEOALIGN_CACHE_DIR if you trust that user"
            return _refuse("another user owns", folder, fix)
        if _could_be_planted(folder):
            fix = "anyone could have made it there, so move it to a place such as /opt"
            return _refuse("another user owns", folder, fix)
    if not _is_closed(folder, folder):
        return False
    _folder_owners.add(owner)
    return True


def is_trusted_file(path: str, descriptor: int) -> bool:
    """Of an open file in a trusted folder. Except on Windows, its path could lead elsewhere now."""
    place = path if sys.platform == "win32" else descriptor
    if _owner(place) not in _trusted_owners() | _folder_owners:
        return _refuse("another user owns", path, "remove it")
    return _is_closed(place, path)
