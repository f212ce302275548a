"""SAM's read group: the line in the header, and the tag of each read."""

import re
from typing import NamedTuple

from neoalign.support.errors import OptionError, plain

_FIELD = re.compile("[A-Za-z][A-Za-z0-9]:[ -~]+")
_EXAMPLE = r"give an id, or a line such as '@RG\tID:run1\tSM:sample1'"


class ReadGroup(NamedTuple):
    line: str
    tag: str
    """With the tab before it."""


NO_READ_GROUP = ReadGroup("", "")


def read_group_of(text: str) -> ReadGroup:
    """From an id, which names the sample too, or a whole line, whose tabs may be typed as `\\t`."""
    fields = [f"ID:{text}", f"SM:{text}"]
    if text.startswith("@RG") or "\\t" in text:
        mark, *fields = re.split(r"\\t|\t", text)
        if mark != "@RG":
            raise OptionError(f"--read-group does not start with @RG and a tab: {_EXAMPLE}")
    for field in fields:
        if not _FIELD.fullmatch(field):
            raise OptionError(
                f"--read-group has '{plain(field)}', which is no TAG:value in ASCII: {_EXAMPLE}"
            )
    values = dict(field.split(":", 1) for field in fields)
    if "ID" not in values or len(values) < len(fields):
        raise OptionError(f"--read-group needs an ID, and no tag twice: {_EXAMPLE}")
    return ReadGroup("\t".join(["@RG", *fields]) + "\n", f"\tRG:Z:{values['ID']}")
