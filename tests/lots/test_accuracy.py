import numpy as np
import pytest

from tests.builders import NORTH, WEST, only, ring_residuals, spread_positions


@pytest.fixture
def judged(lot):
    """Check a sound tile with these residuals."""
    lot.tile()

    def check(residuals, spec="orto2", rules=None, positions=None, **columns):
        spec = lot.points_only(spec) if spec.startswith("orto") else spec
        return lot.check(spec, rules, checkpoints=lot.points(residuals, positions, **columns))

    return check


@pytest.mark.parametrize(
    ("spec", "rmse", "status"),
    [
        ("orto3", 0.3, "pass"),
        ("orto3", 0.301, "fail"),
        ("orto2", 0.6, "pass"),
        ("orto2", 0.601, "fail"),
        ("orto1", 1.6, "pass"),
        ("orto1", 1.601, "fail"),
        ("flpis", 2.499, "pass"),
        ("flpis", 2.5, "fail"),
    ],
)
def test_rmse_against_each_limit(judged, spec, rmse, status):
    finding = only(
        judged([(0, rmse), (rmse, 0), (0, -rmse), (-rmse, 0)] * 5, spec), "accuracy.rmse"
    )
    assert (finding.status, finding.value) == (status, pytest.approx(rmse))


@pytest.mark.parametrize(("in_forest", "verdict"), [(1.19, "accepted"), (1.21, "rejected")])
def test_forest_points_may_have_half_the_accuracy(judged, in_forest, verdict):
    residuals = np.vstack([ring_residuals(0.5), ring_residuals(in_forest, 4)])
    assert judged(residuals, **{"class": [""] * 20 + ["Forest"] * 4}).verdict == verdict


def test_without_check_points_the_lot_is_incomplete(lot):
    lot.tile()
    result = lot.check("orto2")
    assert result.verdict == "incomplete"
    assert "--checkpoints" in only(result, "accuracy.rmse").message
    assert [c.support for c in result.classes] == ["not_established"] * 2 + ["not_supported"]


def test_the_classes_follow_the_evidence_and_not_the_spec(judged):
    result = judged(ring_residuals(0.7), "basic")
    assert [c.support for c in result.classes] == ["provisional"] + ["not_supported"] * 2
    assert any("not judged" in note for note in result.notes)


@pytest.mark.parametrize(("scatter", "status"), [(0.599, "pass"), (0.601, "fail")])
def test_interior_accuracy_takes_out_each_orthophotos_shift(judged, scatter, status):
    radius = scatter * np.sqrt(11 / 12)
    residuals = np.vstack([ring_residuals(radius, 12, (2, 0)), ring_residuals(radius, 12, (0, -1))])
    result = judged(residuals, rules='accuracy.interior = "binding"', tile=["A"] * 12 + ["B"] * 12)
    finding = only(result, "accuracy.interior")
    assert (finding.status, finding.value) == (status, pytest.approx(scatter))
    assert "2 of 2" in finding.message


@pytest.mark.parametrize(("shift", "status"), [(0.239, "pass"), (0.241, "fail")])
def test_bias_against_the_hmk_tolerance(judged, shift, status):
    result = judged(ring_residuals(0.2, 25, (0, shift)), rules='accuracy.bias = "binding"')
    finding = only(result, "accuracy.bias")
    assert (finding.status, finding.value) == (status, pytest.approx(shift))


@pytest.mark.parametrize(
    ("n", "error", "status"), [(20, 7.49, "pass"), (20, 7.5, "fail"), (21, 7.5, "pass")]
)
def test_flpis_wants_over_95_percent_of_errors_under_its_threshold(judged, n, error, status):
    result = judged([(error, 0), *ring_residuals(0.1, n - 1)], "flpis")
    assert only(result, "accuracy.outliers").status == status


def test_an_outlier_is_named_and_kept(judged):
    result = judged([(3, 0), *np.zeros((19, 2))])
    assert "P0 (3 m)" in only(result, "accuracy.outliers").message
    assert only(result, "accuracy.rmse").value == pytest.approx(3 / np.sqrt(20))
    assert result.accuracy.flagged == ("P0",)


@pytest.mark.parametrize(("n", "verdict"), [(20, "accepted"), (19, "incomplete")])
def test_too_few_points_cannot_accept_a_lot(judged, n, verdict):
    result = judged(ring_residuals(0.1, n))
    assert (result.verdict, only(result, "accuracy.points").value) == (verdict, n)


def test_repeats_of_one_position_count_once(judged):
    positions = np.vstack([spread_positions(10)] * 2)
    assert only(judged(ring_residuals(0.1), positions=positions), "accuracy.points").value == 10


def test_points_bunched_in_a_corner_need_a_person(judged):
    positions = (spread_positions(20) - (WEST, NORTH)) / 2.8 + (WEST, NORTH)
    assert (
        only(judged(ring_residuals(0.1), positions=positions), "accuracy.points").status == "review"
    )


@pytest.mark.parametrize(
    ("use", "verdict", "reason"),
    [
        ("no: resurfaced", "accepted", "resurfaced"),
        ("control", "accepted", "used in the orientation"),
        ("no", "incomplete", ""),
        ("yes", "rejected", None),
    ],
)
def test_only_the_user_leaves_a_point_out_and_must_say_why(judged, use, verdict, reason):
    result = judged([(5, 0), *ring_residuals(0.1)], use=[use] + [""] * 20)
    assert (result.verdict, result.points[0].left_out) == (verdict, reason)


@pytest.mark.parametrize(("moved", "status"), [(1, "pass"), (2, "fail")])
def test_each_quadrant_needs_a_fifth_of_the_points(judged, moved, status):
    positions = spread_positions(20)
    positions[[0, 4][:moved]] = spread_positions(36)[[-1, -2][:moved]]
    result = judged(
        ring_residuals(0.1), rules='accuracy.distribution = "binding"', positions=positions
    )
    finding = only(result, "accuracy.distribution")
    assert (finding.status, finding.value) == (status, 25 - 5 * moved)


@pytest.mark.parametrize(("limit", "status"), [(0.866, "pass"), (0.865, "fail")])
@pytest.mark.parametrize("rule", ["accuracy.nssda", "accuracy.circular"])
def test_the_95_percent_radius_as_a_contract_limit(judged, rule, limit, status):
    finding = only(judged(ring_residuals(0.5), rules=f"{rule}.max_m = {limit}"), rule)
    assert (finding.status, finding.value) == (status, pytest.approx(1.7308 * 0.5, abs=1e-4))


def test_nssda_has_no_formula_for_very_uneven_axes(judged):
    result = judged(ring_residuals(0.5) * (1, 0.59), rules="accuracy.nssda.max_m = 5")
    assert only(result, "accuracy.nssda").status == "review"


@pytest.mark.parametrize(("rms", "status"), [(1.26, "pass"), (1.27, "fail")])
def test_hmk_allows_for_the_sample_size(judged, rms, status):
    result = judged(ring_residuals(rms), "basic", "accuracy.hmk.target_m = 1")
    assert only(result, "accuracy.hmk", "RMS").status == status


@pytest.mark.parametrize(
    ("residuals", "failing"),
    [
        (ring_residuals(0.458, 30), set()),
        (ring_residuals(0.459, 30), {"lot"}),
        (ring_residuals(0.1, 30, (0.126, 0)), set()),
        ([(1.49, 0), *ring_residuals(0.1, 29)], set()),
        ([(1.51, 0), *ring_residuals(0.1, 29)], {"blunders"}),
    ],
)
def test_asprs_class(judged, residuals, failing):
    result = judged(residuals, "basic", "accuracy.asprs.target_m = 0.5", sigma=[0.2 / 2**0.5] * 30)
    assert {f.subject for f in result.findings if f.status == "fail"} == failing


@pytest.mark.parametrize(("n", "columns"), [(29, {"sigma": [0.1] * 29}), (30, {})])
def test_asprs_needs_30_points_and_the_surveys_error(judged, n, columns):
    result = judged(ring_residuals(0.1, n), "basic", "accuracy.asprs.target_m = 0.5", **columns)
    assert result.verdict == "incomplete"


def test_repeats_that_dilute_the_rmse_need_a_person(judged):
    positions = np.vstack([spread_positions(20), [spread_positions(20)[0]] * 40])
    assert (
        judged([*ring_residuals(0.9), *np.zeros((40, 2))], positions=positions).verdict
        == "incomplete"
    )
