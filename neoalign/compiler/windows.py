"""Who owns a file on Windows, and who may write it, from its security descriptor.

A descriptor is handled as text, in Microsoft's Security Descriptor Definition Language. In
`O:BAD:(A;;FA;;;WD)` the owner is the administrators, and one entry allows all access to everyone.
"""

import ctypes
import functools
import re
from typing import Any

SYSTEM_ACCOUNTS = ("SY", "BA", "LA")
"""The system, the administrators, and the built-in administrator."""

_BROAD_GROUPS = ("WD", "AU", "BU", "IU", "DU", "BG", "AN")
"""Everyone; authenticated, local, interactive and domain users; guests; and anonymous ones."""
_WRITING_RIGHTS = {
    "GA": 0x1000_0000,
    "GW": 0x4000_0000,
    "WD": 0x4_0000,
    "WO": 0x8_0000,
    "DC": 0x2,
    "LC": 0x4,
    "DT": 0x40,
}
"""By name and bit: all; write; change the rights or the owner; write, append, delete a child."""
_WRITING_SETS = ("FA", "FW")
_ENTRY = re.compile(r"\(A;(?P<flags>\w*);(?P<rights>\w*);[^;]*;[^;]*;(?P<who>[^;)]*)")
_OWNER_AND_ENTRIES = 0x1 | 0x4
_FILE_OBJECT = 1
_REVISION = 1
_TOKEN_USER = 1
_OWN_TOKEN = -4
"""The handle that GetCurrentProcessToken stands for."""
_TOKEN_WORDS = 32
"""Room for a pointer to an identifier, and for the longest identifier."""


def owner_in(descriptor: str) -> str:
    found = re.match(r"O:(S-[\d-]+|\w\w)", descriptor)
    return found[1] if found else ""


def _names_in(letters: str) -> set[str]:
    return set(re.findall("..", letters))


def _allows_writing(rights: str) -> bool:
    if rights.startswith("0x"):
        return bool(int(rights, 16) & sum(_WRITING_RIGHTS.values()))
    return not _names_in(rights).isdisjoint([*_WRITING_RIGHTS, *_WRITING_SETS])


def lets_others_write(descriptor: str) -> bool:
    has_no_list = "D:" not in descriptor or "NO_ACCESS_CONTROL" in descriptor
    if has_no_list:
        return True
    for entry in _ENTRY.finditer(descriptor):
        is_only_inherited = "IO" in _names_in(entry["flags"])
        is_for_others = entry["who"] in _BROAD_GROUPS and not is_only_inherited
        if is_for_others and _allows_writing(entry["rights"]):
            return True
    return False


@functools.cache
def _library(name: str) -> Any:
    return vars(ctypes)["WinDLL"](name)


def _taken_text(text: ctypes.c_wchar_p) -> str:
    """Of a buffer that the system has allocated."""
    value = text.value or ""
    _library("kernel32").LocalFree(text)
    return value


def descriptor_of(path: str) -> str:
    security = _library("advapi32")
    descriptor = ctypes.c_void_p()
    unwanted = None, None, None, None
    error = security.GetNamedSecurityInfoW(
        path, _FILE_OBJECT, _OWNER_AND_ENTRIES, *unwanted, ctypes.byref(descriptor)
    )
    if error:
        raise OSError(f"Windows error {error}")
    text = ctypes.c_wchar_p()
    security.ConvertSecurityDescriptorToStringSecurityDescriptorW(
        descriptor, _REVISION, _OWNER_AND_ENTRIES, ctypes.byref(text), None
    )
    _library("kernel32").LocalFree(descriptor)
    return _taken_text(text)


@functools.cache
def current_user() -> str:
    security = _library("advapi32")
    user = (ctypes.c_void_p * _TOKEN_WORDS)()
    size = ctypes.c_ulong()
    token = ctypes.c_void_p(_OWN_TOKEN)
    if not security.GetTokenInformation(
        token, _TOKEN_USER, user, ctypes.sizeof(user), ctypes.byref(size)
    ):
        raise OSError("Windows does not say who the user is")
    text = ctypes.c_wchar_p()
    security.ConvertSidToStringSidW(ctypes.c_void_p(user[0]), ctypes.byref(text))
    return _taken_text(text)
