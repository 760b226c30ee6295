import pytest

from tests.evidence import bands, block, lot_of, tile
from tests.judging import at_least, at_most, finding_of, findings_of, graded

RULE = "format.bands"


def judged(own, known_block=None, **limits):
    return finding_of(RULE, lot_of(tile(bands=own), known_block=known_block), **limits)


def deep(bits):
    return bands(dtype="uint16", declared_bits=bits)


@at_least(8, step=1)
def test_at_least_8_bits(value, status):
    assert graded(judged(deep(value))) == (status, value)


@at_most(12, step=1)
def test_no_more_bits_than_agreed(value, status):
    assert graded(judged(deep(value), max_bits=12)) == (status, value)


@pytest.mark.parametrize(
    ("dtype", "expected"),
    [
        ("uint8", ("pass", 8)),
        ("uint16", ("pass", 16)),
        ("int16", ("fail", None)),
        ("float32", ("fail", None)),
    ],
)
def test_only_unsigned_8_and_16_bit_pixels_are_an_orthophoto(dtype, expected):
    assert graded(judged(bands(dtype=dtype))) == expected


@pytest.mark.parametrize(
    ("layout", "status"), [("rgb", "pass"), ("rgbi", "pass"), ("cir", "fail"), ("pan", "fail")]
)
def test_ordnance_survey_wants_true_colour(layout, status):
    assert finding_of(RULE, lot_of(tile(bands=bands(layout))), "os-town").status == status


@pytest.mark.parametrize("odd", [bands("pan"), bands("rgbi"), bands(dtype="uint16")])
def test_a_tile_unlike_most_fails(odd):
    found = findings_of(RULE, lot_of(tile("odd.tif", bands=odd), tile(), tile("b.tif")))
    assert [own.status for own in found] == ["fail", "pass", "pass"]


@pytest.mark.parametrize("oddity", [{"nir_tagged_alpha": True}, {"palette": True}, {"unread": 1}])
def test_an_oddity_warns_and_does_not_hide_a_fault(oddity):
    assert judged(bands(**oddity)).status == "warn"
    assert judged(bands(problem="The file has two bands.", **oddity)).status == "fail"


@at_least(12, step=1, beyond="review")
def test_a_deep_file_whose_values_fill_fewer_bits_goes_to_a_person(value, status):
    assert graded(judged(deep(16), block(bits=value), min_bits=12)) == (status, 16)


def test_a_shallow_file_fails_outright():
    assert graded(judged(bands(), block(), min_bits=12)) == ("fail", 8)
