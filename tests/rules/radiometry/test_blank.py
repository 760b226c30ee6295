import pytest

from tests.evidence import bands, block, figures, ground, lot_of, pixels, scanned, tile
from tests.judging import at_least, finding_of, findings_of

RULE = "radiometry.blank"
ONE_COLOUR = figures(100, 0, 100, 100)


def status_of(**scan):
    return finding_of(RULE, scanned(**scan)).status


def test_a_tile_without_image_fails():
    assert status_of() == "pass"
    assert status_of(valid=0) == "fail"


@pytest.mark.parametrize(
    ("valid", "status"), [(1, "pass"), (63, "pass"), (64, "fail"), (10_000, "fail")]
)
def test_one_flat_colour_fails_unless_it_is_a_sliver(valid, status):
    assert status_of(valid=valid, every_band=ONE_COLOUR) == status


@pytest.mark.parametrize(
    ("mean", "status"),
    [
        (3.9, "review"),
        (4, "review"),
        (4.1, "pass"),
        (250.9, "pass"),
        (251, "review"),
        (251.1, "review"),
    ],
)
def test_a_tile_that_is_nearly_black_or_white_goes_to_a_person(mean, status):
    assert status_of(by_band={"intensity": figures(mean)}) == status


@at_least(0.1, beyond="review")
def test_a_band_that_hardly_varies_goes_to_a_person(value, status):
    assert status_of(by_band={"blue": figures(std=value)}) == status


def test_one_dead_band_is_not_a_flat_tile():
    assert status_of(by_band={"red": ONE_COLOUR}) == "review"


@pytest.mark.parametrize(
    ("mean", "std", "status"), [(65, 1.7, "pass"), (64, 1.7, "review"), (65, 1.6, "review")]
)
def test_the_levels_scale_with_the_blocks_real_depth(mean, std, status):
    """At 12 bits, 4 levels of 255 are 64.2 and 0.1 is 1.606."""
    deep = tile(bands=bands(dtype="uint16"), known_pixels=pixels(every_band=figures(mean, std)))
    assert finding_of(RULE, lot_of(deep, known_block=block(bits=12))).status == status


def test_a_tile_unlike_the_block_has_its_own_depth():
    lot = lot_of(tile(), tile("b.tif"), tile("deep.tif", bands=bands(dtype="uint16")))
    assert [found.status for found in findings_of(RULE, lot)] == ["pass", "pass", "review"]


@pytest.mark.parametrize(("left", "status"), [(100, "not_applicable"), (99, "fail")])
def test_a_tile_outside_the_ordered_area_may_be_empty(left, status):
    lot = lot_of(tile(known_pixels=pixels(0)), area=ground(left, 0, 200, 100))
    assert finding_of(RULE, lot).status == status


@pytest.mark.parametrize(
    ("scan", "stricter", "status"),
    [
        ({"valid": 10, "every_band": ONE_COLOUR}, {"sliver_pixels": 10}, "fail"),
        ({"every_band": figures(10)}, {"end_levels": 10}, "review"),
        ({"every_band": figures(245)}, {"end_levels": 10}, "review"),
        ({"every_band": figures(std=1)}, {"min_spread": 1.1}, "review"),
    ],
)
def test_a_contract_can_be_stricter(scan, stricter, status):
    assert status_of(**scan) == "pass"
    assert finding_of(RULE, scanned(**scan), **stricter).status == status
