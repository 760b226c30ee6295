import shapely

from qc.formats.inside import lie_inside


def test_a_shape_that_threads_share_is_given_no_index():
    shape = shapely.box(0, 0, 2, 2)
    assert lie_inside(shape, [1, 3], [1, 1]).tolist() == [True, False]
    assert not shapely.is_prepared(shape)
