"""Exact sequence alignment at any length.

`__init__.pyi` lists the whole public API. Each name is imported when it is first used, so that a
small job pays only for what it needs.
"""

import os as _os

with open(_os.path.join(_os.path.dirname(__file__), "__init__.pyi"), encoding="ascii") as _stub:
    _HOMES = {_w[3]: _w[1] for _w in map(str.split, _stub) if _w[:1] == ["from"]}

__all__ = sorted(_name for _name in _HOMES if not _name.startswith("_"))


def __dir__() -> list[str]:
    return sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'neoalign' has no attribute {name!r}")
    return globals().setdefault(name, getattr(__import__(_HOMES[name], fromlist=[name]), name))
