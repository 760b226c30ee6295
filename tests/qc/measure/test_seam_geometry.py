import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.measure.seams import echoes
from qc.measure.seams.course import pieces_of
from qc.measure.seams.pooling import pooled
from qc.measure.seams.search.cuts import cuts_in
from qc.measure.seams.signs import PATCH_PX, PIECE_PX, signs_of
from tests.builders import blurred, scene

quick = settings(max_examples=15, deadline=None, derandomize=True)
headings = st.floats(0, 2 * np.pi)


@quick
@given(st.floats(60, 3000), headings, st.floats(0.05, 2))
def test_pieces_follow_a_line_from_end_to_end(length_px, heading, span):
    end = length_px * span * np.array([np.cos(heading), np.sin(heading)])
    line = shapely.LineString([(5e5, 6e6), end + np.array([5e5, 6e6])])
    [run] = pieces_of([line], span)
    points = np.vstack([piece.points for piece in run])
    assert shapely.distance(shapely.points(points), line).max() < 0.01 * span
    assert len(run) == pytest.approx(length_px / PIECE_PX, abs=0.52)
    assert np.hypot(*np.diff(run[0].points, axis=0).T) == pytest.approx(span, rel=0.01)


@quick
@given(headings, st.integers(-12, 12), st.integers(4, 12))
def test_an_echo_gives_the_offset_whichever_way_the_seam_runs(heading, right, down):
    along = np.array([np.cos(heading), np.sin(heading)])
    y, x = np.mgrid[:PATCH_PX, :PATCH_PX] - PATCH_PX / 2
    weight = np.clip(0.5 + (x * along[1] - y * along[0]) / 40, 0, 1)
    line = PATCH_PX / 2 + np.arange(-48, 48)[:, None] * along
    signs = []
    for seed in range(4):
        ground = scene(200, seed=seed)[0]
        moved = np.roll(ground, (down, right), (0, 1))
        blend = (ground * (1 - np.pad(weight, 20)) + moved * np.pad(weight, 20))[20:-20, 20:-20]
        signs.append(signs_of(blend.astype("float32"), line))
    lag = np.array(pooled(signs).echo.lag)
    assert lag * np.sign(lag[1]) == pytest.approx((right, down), abs=0.3)


@quick
@given(st.floats(-0.8, 0.8), st.booleans())
def test_a_cut_is_traced_at_any_slope(slope, turned):
    y, x = np.mgrid[:400, :400]
    first, second = (blurred(scene(400, seed=seed), 0.7)[0] for seed in (0, 1))
    image = np.where(x - 200 < slope * (y - 200), first, second)
    best = max(cuts_in(image.T.copy() if turned else image), key=lambda lead: lead.strength)
    across, down = best.path.T[::-1] if turned else best.path.T
    assert np.median(np.abs(across - 200 - slope * (down - 200))) < 1.5


@given(st.floats(-0.49, 0.49), st.floats(0.1, 9))
def test_the_summit_of_a_parabola(top, bend):
    assert echoes.summit(*(-bend * (np.arange(-1, 2) - top) ** 2)) == pytest.approx(top, abs=1e-9)
