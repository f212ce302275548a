"""The public surface as plain values: every name with its parameters, every command's flags."""

import inspect

import neoalign


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # a built-in class
        return []
    return [
        f"{'*' * (each.kind is each.KEYWORD_ONLY)}{each.name}"
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in found
    ]


def names():
    """A parameter is `name` or `name=default`, after a `*` if it is keyword-only."""
    listed = {}
    for name in neoalign.__all__:
        value = getattr(neoalign, name)
        listed[name] = (
            []
            if "constructor is not public" in " ".join(value.__doc__.split())
            else _parameters(value)
        )
        if inspect.isclass(value) and not issubclass(value, Exception):
            for member in {*vars(value), *getattr(value, "__annotations__", ())}:
                if not member.startswith("_"):
                    method = getattr(value, member, None)
                    listed[f"{name}.{member}"] = (
                        _parameters(method)
                        if inspect.isroutine(method) and callable(method)
                        else []
                    )
    return dict(sorted(listed.items()))
