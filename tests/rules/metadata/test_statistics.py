import pytest

from tests.evidence import bands, document, figures, lot_of, pixels, tile
from tests.judging import at_most, finding_of, graded

RULE = "metadata.statistics"
MEANS = {"red": 110, "green": 120, "blue": 90, "nir": 140}


def told(band, **changes):
    return {"medel": MEANS[band], "standardavvikelse": 30, "minimum": 10, "maximum": 240} | changes


RED, GREEN, BLUE = (told(band) for band in ("red", "green", "blue"))


def judged(statistics, **of_tile):
    scan = pixels(by_band={band: figures(mean) for band, mean in MEANS.items()})
    documents = {"uttag": document((None, {"bandstatistik": statistics}))}
    return finding_of(RULE, lot_of(tile(documents=documents, **{"known_pixels": scan} | of_tile)))


@pytest.mark.parametrize("key", RED)
@pytest.mark.parametrize(("off", "status"), [(0.509, "pass"), (0.511, "fail"), (-0.511, "fail")])
def test_each_figure_is_right_but_for_rounding(key, off, status):
    assert graded(judged([RED, GREEN | {key: GREEN[key] + off}, BLUE])) == (status, abs(off))


@at_most(2)
@pytest.mark.parametrize("key", ["medel", "standardavvikelse"])
def test_a_lossy_file_may_be_2_off_and_its_extremes_are_not_compared(key, value, status):
    blue = BLUE | {key: BLUE[key] + value, "minimum": 99, "maximum": 99}
    assert graded(judged([RED, GREEN, blue], lossy=True)) == (status, value)


@pytest.mark.parametrize("unusable", [None, "n/a"])
def test_a_figure_that_is_no_number_fails(unusable):
    assert graded(judged([RED | {"maximum": unusable}, GREEN, BLUE])) == ("fail", 0)


@pytest.mark.parametrize(
    "statistics",
    [
        {"Blå": BLUE, "Röd": RED, "Grön": GREEN},
        [BLUE | {"band": "B"}, RED | {"namn": "red"}, GREEN | {"band": "g"}],
        {"band": {"lista": [RED, GREEN, BLUE]}},
        {"b": [BLUE], "r": [RED], "g": [GREEN]},
        {key: [band[key] for band in (RED, GREEN, BLUE)] for key in RED},
        {key: {"1": RED[key], "2": GREEN[key], "3": BLUE[key]} for key in RED},
    ],
    ids=["keyed", "labelled", "nested", "keyed lists", "by figure", "by figure and number"],
)
def test_the_nesting_is_read_tolerantly(statistics):
    assert graded(judged(statistics)) == ("pass", 0)


def test_colour_infrared_starts_with_infrared():
    statistics = {"red": RED, "green": GREEN, "nir": told("nir")}
    assert graded(judged(statistics, bands=bands("cir"))) == ("pass", 0)


@pytest.mark.parametrize(
    "statistics", [[BLUE, GREEN, RED], {"rod": BLUE, "gron": GREEN, "bla": RED}]
)
def test_swapped_bands_fail(statistics):
    assert graded(judged(statistics)) == ("fail", 20)


def test_a_column_that_is_too_short_fails():
    columns = {key: [band[key] for band in (RED, GREEN, BLUE)] for key in RED}
    assert judged(columns | {"minimum": [10, 10]}).status == "fail"
    assert judged(columns | {"minimum": [10]}).status == "fail"


@pytest.mark.parametrize("statistics", [[RED, GREEN], [RED, GREEN, BLUE, BLUE], "none"])
def test_other_bands_than_the_tiles_fail(statistics):
    assert graded(judged(statistics)) == ("fail", None)


def test_an_empty_tile_has_no_statistics_to_declare():
    assert graded(judged([RED, GREEN, BLUE], known_pixels=pixels(0))) == ("fail", None)


@pytest.mark.parametrize("documents", [{}, {"uttag": document()}, {"uttag": document((None, {}))}])
def test_without_declared_statistics_the_rule_does_not_run(documents):
    assert finding_of(RULE, lot_of(tile(documents=documents))).status == "not_run"


@at_most(5, step=1)
@pytest.mark.parametrize("statistics", [[RED, GREEN, BLUE], {"r": RED, "g": GREEN, "b": BLUE}])
def test_figures_are_looked_for_five_levels_down(statistics, value, status):
    for _ in range(value - 1):
        statistics = {"band": statistics}
    assert judged(statistics).status == status
