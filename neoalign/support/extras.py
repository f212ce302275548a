"""Libraries that only some features need."""

import importlib
from types import ModuleType

from neoalign.support.errors import NeoalignError


def extra_module(module: str, extra: str, needer: str = "this") -> ModuleType:
    """Import a module of one of the package's extras, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise NeoalignError(
            f"{needer} needs the '{extra}' extra, for {module.split('.')[0]}: "
            f'run pip install "neoalign[{extra}]", or in a checkout pip install ".[{extra}]"'
        ) from None
