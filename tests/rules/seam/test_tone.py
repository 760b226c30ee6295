from tests.evidence import block, lot_of, seam, seamed, spot
from tests.judging import at_most, boxes, by_subject, finding_of, findings_of, graded

RULE = "seam.tone"


@at_most(15)
def test_a_step_over_15_grey_values_fails(value, status):
    lot = seamed(
        seam([0] * 5, tone_step=value), seam([0], "even", tone_step=0.0), seam([0], "unmeasured")
    )
    found = findings_of(RULE, lot)
    assert by_subject(found) == {"f1 / f2": (status, value), "even": ("pass", 0)}
    assert boxes(found[0]) == [spot(50, 4) * 2]


def test_deeper_imagery_is_scaled_to_8_bits():
    lot = seamed(seam([0], tone_step=16 * 257), known_block=block(bits=16))
    assert graded(finding_of(RULE, lot, "orto2")) == ("warn", 16)


def test_no_seam_is_not_the_same_as_unknown_seams():
    assert finding_of(RULE, seamed()).status == "not_applicable"
    assert finding_of(RULE, lot_of()).status == "not_run"
