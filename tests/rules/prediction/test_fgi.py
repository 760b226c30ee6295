import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.prediction.fgi import percent_over, resection_error, rms_error


@pytest.mark.parametrize(
    ("dtm_error", "row"),
    [
        (2, (0.91, 0.97, 1.01, 1.13, 1.51)),
        (4, (1.81, 1.84, 1.86, 1.93, 2.17)),
        (8, (3.63, 3.64, 3.66, 3.69, 3.82)),
    ],
)
def test_fgi_table_1(dtm_error, row):
    found = [rms_error(9000, 5000, 5000, dtm_error, e) for e in (0, 0.33, 0.44, 0.67, 1.2)]
    assert found == pytest.approx(row, abs=0.01)


@given(
    st.floats(0.1, 5),
    st.floats(500, 6000),
    st.floats(500, 6000),
    st.floats(0, 8),
    st.floats(0, 0.09),
)
def test_the_closed_forms_equal_a_sum_over_the_area(limit, a, b, dtm_error, orientation):
    steps = (np.arange(400) + 0.5) / 400
    errors = np.hypot(dtm_error * np.hypot(a * steps, b * steps[:, None]) / 9000, orientation)
    assert rms_error(9000, a, b, dtm_error, orientation) == pytest.approx(
        np.sqrt(np.mean(errors**2)), abs=1e-3
    )
    share = percent_over(limit, 9000, a, b, dtm_error, orientation)
    assert share == pytest.approx(100 * (errors > limit).mean(), abs=0.3)


@pytest.mark.parametrize(
    ("control", "ours", "published"),
    [(0.2, 0.42, 0.33), (0.5, 0.54, 0.44), (1, 0.83, 0.67), (2, 1.5, 1.2)],
)
def test_the_resection_experiment_is_a_quarter_above_the_published_one(control, ours, published):
    found = resection_error(9000, 150, 5000, control, 0.01)
    assert found == pytest.approx(ours, rel=0.05)
    assert found / published == pytest.approx(1.25, abs=0.08)


def test_the_share_over_the_flpis_limit():
    assert percent_over(2.5, 9000, 5000, 5000, 4, 0.67) == pytest.approx(12.5, abs=0.06)


@pytest.mark.parametrize(
    ("dtm_error", "orientation_error", "share"),
    [(4, 2.6, 100), (4, 2.5, 100), (0, 2.5, 0), (0, 1, 0), (1, 1, 0)],
)
def test_all_or_none_of_the_piece_is_over_the_limit(dtm_error, orientation_error, share):
    assert percent_over(2.5, 9000, 5000, 5000, dtm_error, orientation_error) == share
