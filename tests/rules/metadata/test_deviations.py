import pytest

from tests.evidence import declaring, lot_of, placed, tile
from tests.judging import finding_of

RULE = "metadata.deviations"


def status_of(pixel=0.2, **product):
    lot = lot_of(tile(own_transform=placed(pixel=pixel)), metadata=declaring(**product))
    return finding_of(RULE, lot, "orto2").status


RECOMMENDED = {"accuracy_m": 0.6, "side_lap": 20, "seam_accuracy_px": 3}


@pytest.mark.parametrize(("key", "recommended"), RECOMMENDED.items())
@pytest.mark.parametrize(
    ("factor", "status"), [(1, "pass"), (1.0049, "pass"), (1.0051, "fail"), (0.9949, "fail")]
)
def test_a_departure_of_over_half_a_percent_must_be_declared(key, recommended, factor, status):
    assert status_of(**{key: factor * recommended}) == status


@pytest.mark.parametrize("key", RECOMMENDED)
def test_a_declaration_excuses_only_its_own_key(key):
    assert status_of(**{key: 1}, deviations={key: "As ordered."}) == "pass"
    assert status_of(**{key: 1}, deviations={"pixel_size_m": "As ordered."}) == "fail"


def test_the_pixel_size_is_that_of_the_tiles_whatever_is_declared():
    assert status_of(0.15, pixel_size_m=0.2) == "fail"
    assert status_of(0.15, deviations={"pixel_size_m": "15 cm, as ordered."}) == "pass"


def test_without_metadata_the_rule_does_not_run():
    assert finding_of(RULE, lot_of(), "orto2").status == "not_run"


def test_a_contract_sets_the_tolerance_which_is_no_value_to_declare():
    limits = {"pixel_size_m": 0.501, "accuracy_m": 1}
    lot = lot_of(metadata=declaring())
    assert finding_of(RULE, lot, **limits).status == "pass"
    assert finding_of(RULE, lot, **limits, tolerance_percent=0.1).status == "fail"
