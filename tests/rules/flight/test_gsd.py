from rules.evidence.flight import Figure
from tests.evidence import declaring, frame, lot_of, tile
from tests.judging import at_most, ends, finding_of, graded

RULE = "flight.gsd"


def flown(*sizes, **known):
    return lot_of(exposures=tuple(frame(gsd_m=size) for size in sizes), **known)


@at_most(0.51)
def test_the_mean_gsd_may_be_2_percent_coarser_than_the_pixel(value, status):
    found = finding_of(
        RULE, flown(Figure(value - 0.1), Figure(value), None, Figure(value + 0.1)), "orto2"
    )
    assert (graded(found), found.declared) == ((status, value), False)
    assert ends(found) == (None, 0.51)


@at_most(0.5)
def test_a_contract_can_take_the_tolerance_away(value, status):
    assert graded(finding_of(RULE, flown(Figure(value)), tolerance_percent=0)) == (status, value)


@at_most(0.51)
def test_without_frames_the_declared_gsd_is_judged(value, status):
    found = finding_of(RULE, flown(None, metadata=declaring(gsd_m=value)))
    assert (graded(found), found.declared) == ((status, value), True)


def test_the_frames_win_over_the_metadata():
    assert graded(finding_of(RULE, flown(Figure(0.6), metadata=declaring(gsd_m=0.1)))) == (
        "fail",
        0.6,
    )


def test_a_frames_declared_gsd_is_marked_as_such():
    assert finding_of(RULE, flown(Figure(0.3), Figure(0.4, declared=True))).declared


def test_both_the_gsd_and_the_pixel_size_must_be_known():
    unplaced = lot_of(tile(own_transform=None), exposures=(frame(gsd_m=Figure(0.1)),))
    assert finding_of(RULE, unplaced).status == "not_run"
    assert finding_of(RULE, flown(None)).status == "not_run"
