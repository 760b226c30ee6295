import pytest

from tests.evidence import document, ground, lot_of, tile
from tests.judging import finding_of

RULE = "metadata.year"


def status_of(declared, **documents):
    extract = document((ground(), {"flygar": declared}))
    return finding_of(RULE, lot_of(tile(documents={"uttag": extract} | documents))).status


def frames(split_px):
    """Both reach far outside the tile, and the earlier one further."""
    return document(
        (ground(-900, 0, 20, 100), {"tidpunkt": "2024-05-31T08:27:15Z"}),
        (ground(20, 0, split_px, 100), {"tidpunkt": "2024-06-01T08:27:15Z"}),
        (ground(split_px, 0, 200, 100), {"tidpunkt": "2025-05-31T08:27:15Z"}),
    )


@pytest.mark.parametrize(("split_px", "year"), [(51, 2024), (50, 2025), (49, 2025)])
def test_the_year_is_that_of_the_larger_part_and_on_a_tie_the_later(split_px, year):
    statuses = [status_of(year + off, flygbild=frames(split_px)) for off in (-1, 0, 1)]
    assert statuses == ["fail", "pass", "fail"]


def test_the_most_detailed_metadata_that_tells_a_year_counts():
    orthophoto = document((ground(), {"flygar": 2020}))
    elsewhere = document(
        (ground(200, 0, 300, 100), {"tidpunkt": "2024"}),
        (None, {"tidpunkt": "2024"}),
        (ground(), {}),
    )
    assert status_of(2020, ortofoto=orthophoto, flygbild=frames(90)) == "fail"
    assert status_of(2020, ortofoto=orthophoto, flygbild=elsewhere) == "pass"
    assert status_of(2021, ortofoto=orthophoto) == "fail"


@pytest.mark.parametrize(
    "extract", [document(), document((ground(), {})), document((None, {"flygar": 2025}))]
)
def test_both_years_must_be_known(extract):
    assert status_of(2025, uttag=extract) == "not_run"


def test_without_an_extract_no_year_is_declared():
    assert finding_of(RULE, lot_of(tile(documents={"flygbild": frames(50)}))).status == "not_run"
