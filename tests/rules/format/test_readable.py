import pytest

from rules.evidence.tile import ReadFailure
from tests.evidence import lot_of, tile, unopened
from tests.judging import finding_of

RULE = "format.readable"


@pytest.mark.parametrize(
    ("own", "status"),
    [
        (tile(), "pass"),
        (tile(known_pixels=None, failure=ReadFailure("A block does not decode.")), "fail"),
        (unopened(), "fail"),
        (unopened(damaged=False), "not_run"),
    ],
)
def test_only_a_damaged_file_is_the_deliverys_fault(own, status):
    found = finding_of(RULE, lot_of(own), "basic")
    assert (found.status, found.tile) == (status, own.name)
