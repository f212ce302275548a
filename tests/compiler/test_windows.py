"""Security descriptors in the form that Windows gives them."""

import pytest

from neoalign.compiler.windows import lets_others_write, owner_in

USER = "S-1-5-21-1-2-3-1001"
PROFILE = f"O:{USER}D:(A;OICIID;FA;;;SY)(A;OICIID;FA;;;BA)(A;OICIID;FA;;;{USER})"
PROGRAM_FILES = "O:BAD:AI(A;ID;FA;;;SY)(A;OICIIOID;GA;;;CO)(A;ID;0x1200a9;;;BU)(A;OICIIO;GXGR;;;BU)"


def test_the_owner():
    assert (owner_in(PROFILE), owner_in(PROGRAM_FILES), owner_in("D:")) == (USER, "BA", "")


@pytest.mark.parametrize(
    "descriptor",
    [PROFILE, PROGRAM_FILES, PROFILE + "(A;;FR;;;WD)", PROFILE + "(D;;FA;;;WD)(A;OIIO;GA;;;AU)"],
)
def test_closed(descriptor):
    assert not lets_others_write(descriptor)


@pytest.mark.parametrize(
    "descriptor",
    [
        PROGRAM_FILES + "(A;ID;0x1301bf;;;AU)",
        PROGRAM_FILES + "(A;CIID;DCLCRPCR;;;BU)",
        PROFILE + "(A;;FA;;;WD)",
        "O:BAD:NO_ACCESS_CONTROL",
    ],
)
def test_open(descriptor):
    assert lets_others_write(descriptor)
