import pytest

from tests.evidence import lot_of, tile
from tests.judging import findings_of

RULE = "format.compression"


@pytest.mark.parametrize(
    ("limits", "lzw", "jpeg"),
    [
        ({}, "not_applicable", "not_applicable"),
        ({"lossless": True}, "pass", "fail"),
        ({"allowed": ["deflate", "jpeg"]}, "fail", "pass"),
        ({"allowed": ["lzw", "jpeg"], "lossless": True}, "pass", "fail"),
        ({"allowed": ["deflate"], "lossless": True}, "fail", "fail"),
    ],
)
def test_the_method_and_the_loss_are_both_as_agreed(limits, lzw, jpeg):
    lot = lot_of(tile(), tile("b.tif", compression="jpeg", lossy=True))
    assert [found.status for found in findings_of(RULE, lot, **limits)] == [lzw, jpeg]
