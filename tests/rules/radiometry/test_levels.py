import pytest

from rules.evidence.quality import Levels
from tests.evidence import SIDE, block, ground, lot_of, pixels, scanned, tile_at
from tests.judging import finding_of

RULE = "radiometry.levels"
DARK, WHITE = Levels(4, 10, 18, 1), Levels(230, 248, 255, 1)


def toned(column, levels=None, edge=115.0):
    own = {"levels": levels} if levels else {}
    scan = pixels(tone_edges=((edge,) * 8,) * 4, **own)
    return tile_at(column * SIDE, name=f"{column}.tif", known_pixels=scan)


@pytest.mark.parametrize(
    ("step", "status"), [(3, "pass"), (4, "review"), (7, "review"), (8, "fail")]
)
def test_gaps_between_the_levels(step, status):
    assert finding_of(RULE, scanned(levels=Levels(30, 115, 200, step))).status == status


@pytest.mark.parametrize(
    ("levels", "edge", "beside", "status"),
    [
        (DARK, 10, 11, "pass"),  # a lake
        (DARK, 10, 15, "review"),
        (DARK, 10, 115, "fail"),
        (WHITE, 248, 240, "pass"),  # snow
        (WHITE, 248, 115, "fail"),
        (Levels(4, 10, 32, 1), 10, 115, "pass"),
        (Levels(200, 235, 255, 1), 248, 115, "pass"),
    ],
)
def test_an_extreme_tile_is_judged_by_its_borders(levels, edge, beside, status):
    lot = lot_of(toned(0, levels, edge), toned(1, edge=beside))
    assert finding_of(RULE, lot, on="0.tif").status == status


def test_an_extreme_tile_without_neighbours_goes_to_a_person_unless_it_is_exempt():
    assert finding_of(RULE, lot_of(toned(0, DARK))).status == "review"
    assert finding_of(RULE, lot_of(toned(0, DARK), exempt={"water": ground()})).status == "pass"


@pytest.mark.parametrize(("tiles", "status"), [(3, "review"), (4, "fail")])
@pytest.mark.parametrize(("levels", "counts"), [(DARK, {4: 9, 18: 9}), (WHITE, {240: 9, 250: 9})])
def test_a_whole_lot_that_is_extreme(tiles, status, levels, counts):
    lot = lot_of(*(toned(n, levels) for n in range(tiles)), known_block=block(counts))
    assert finding_of(RULE, lot, on="0.tif").status == status


def test_deep_imagery_is_judged_as_a_viewer_stretches_it():
    lot = lot_of(toned(0, DARK), known_block=block({64: 9, 1024: 9}, bits=12))
    assert finding_of(RULE, lot).status == "pass"


@pytest.mark.parametrize(("high", "status"), [(119, "review"), (120, "pass")])
def test_a_lot_without_contrast_goes_to_a_person(high, status):
    assert finding_of(RULE, lot_of(known_block=block({100: 9, high: 9}))).status == status


@pytest.mark.parametrize(("high", "status"), [(63, "review"), (64, "pass")])
def test_a_very_dark_lot_goes_to_a_person(high, status):
    assert finding_of(RULE, lot_of(known_block=block({9: 9, high: 9}))).status == status
