import pytest

from tests.evidence import SIDE, document, ground, lot_of, tile, tile_at, unopened
from tests.judging import finding_of

RULE = "terrain.index"
FIRST = ground()
SECOND = ground(100, 0, 200, 100)


def status_of(index):
    return finding_of(RULE, lot_of(tile(), tile_at(SIDE), unopened(), index=index)).status


@pytest.mark.parametrize(
    ("outlines", "status"),
    [
        ([SECOND, None, FIRST], "pass"),
        ([FIRST], "fail"),
        ([FIRST, SECOND, ground(200, 0, 300, 100)], "fail"),
        ([], "fail"),
    ],
)
def test_the_index_outlines_every_tile_and_no_other(outlines, status):
    assert status_of(document(*((outline, {}) for outline in outlines))) == status


@pytest.mark.parametrize(
    "index", [None, document((FIRST, {}), (SECOND, {}), problem="It is cut short.")]
)
def test_a_missing_or_broken_index_fails(index):
    assert status_of(index) == "fail"
