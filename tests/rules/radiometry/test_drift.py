import pytest

from tests.evidence import figures, lot_of, pixels, tile
from tests.judging import by_subject, finding_of, findings_of

RULE = "radiometry.drift"
STEADY = [114, 116] * 10  # the centre is 115 and the limit is 7.98 away


def produced(means):
    return lot_of(
        *(
            tile(
                f"{99 - index}.tif",
                modified_ns=index,
                known_pixels=pixels(every_band=figures(mean)),
            )
            for index, mean in enumerate(means)
        ),
        known_coverage=None,
    )


@pytest.mark.parametrize(("newest", "status"), [(122.9, "pass"), (123, "fail"), (107, "fail")])
def test_a_newest_tile_beyond_the_limit_signals_on_its_chart_alone(newest, status):
    found = by_subject(findings_of(RULE, produced([*STEADY, newest])))
    assert found.pop("brightness") == (status, newest)
    assert [own for own, _ in found.values()] == ["pass"] * 5


@pytest.mark.parametrize(
    ("later", "limits", "status"),
    [(2, {}, "fail"), (3, {}, "pass"), (3, {"latest_tiles": 4}, "fail")],
)
def test_only_the_three_newest_tiles_are_looked_at(later, limits, status):
    lot = produced([*STEADY, 124, 115, 114, 116][: 21 + later])
    assert finding_of(RULE, lot, on="brightness", **limits).status == status


def test_an_old_signal_does_not_hide_a_new_one():
    assert (
        finding_of(RULE, produced([*STEADY, 124, 115, 114, 116, 115, 124]), on="brightness").status
        == "fail"
    )


@pytest.mark.parametrize(("count", "statuses"), [(9, {"not_run"}), (10, {"pass"})])
def test_a_chart_needs_ten_tiles(count, statuses):
    assert {found.status for found in findings_of(RULE, produced(STEADY[:count]))} == statuses
