import pytest

from tests.evidence import lot_of, swedish_tile, tile
from tests.judging import finding_of

RULE = "delivery.folder"


@pytest.mark.parametrize(
    ("folders", "status"),
    [
        (("ortofoto", "67_6"), "pass"),
        (("Ortofoto", "67_6"), "pass"),
        (("ortofoto", "67_5"), "fail"),
        (("ortofoto", "68_6"), "fail"),
        (("tiles", "67_6"), "fail"),
        (("67_6",), "fail"),
    ],
)
def test_the_folder_follows_the_south_west_corner(folders, status):
    """The tile's north-east corner is in 68_7."""
    last = swedish_tile("a.tif", corner=(695_000, 6_795_000))
    assert finding_of(RULE, lot_of(last, folders={"a.tif": folders})).status == status


def test_a_tile_without_a_place_has_no_folder():
    lot = lot_of(tile(own_transform=None), folders={"a.tif": ("ortofoto", "67_6")})
    assert finding_of(RULE, lot).status == "not_run"
